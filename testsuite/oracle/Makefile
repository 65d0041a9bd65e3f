# Builds the agent, with ASM beside it, in the workspace's target folder.
OUT := ../../target/oracle
ASM := 9.9.1
SOURCES := $(wildcard src/prfj/oracle/*.java src/prfj/oracle/*/*.java)
LIBRARIES := asm-$(ASM).jar asm-tree-$(ASM).jar
BIN := $(if $(JAVA_HOME),$(JAVA_HOME)/bin/)

$(OUT)/oracle.jar: $(SOURCES) $(addprefix $(OUT)/,$(LIBRARIES))
	rm -rf $(OUT)/classes
	$(BIN)javac --release 17 -Xlint:all -Werror -cp $(OUT)/asm-$(ASM).jar:$(OUT)/asm-tree-$(ASM).jar \
		-d $(OUT)/classes $(SOURCES)
	printf 'Premain-Class: prfj.oracle.Agent\nClass-Path: $(LIBRARIES)\n' >$(OUT)/manifest
	$(BIN)jar --create --file $@.new --manifest $(OUT)/manifest -C $(OUT)/classes .
	mv $@.new $@

$(OUT)/%-$(ASM).jar:
	mvn --batch-mode --quiet org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy \
		-Dartifact=org.ow2.asm:$*:$(ASM) -DoutputDirectory=$(abspath $(OUT))
