# Atomicity on real code.

.PHONY: jdk-atomicity lint-atomicity

jdk: jdk-atomicity
lint: lint-atomicity

jdk-atomicity: build jdk-sources ## Check that StringBuffer and Vector are atomic, and show on a JVM that one method is not
	$(TOOLS)/jdk-atomicity $(PRFJC) $(JDK) $(JDK_SOURCES)

lint-atomicity:
	javac -Xlint:all -Werror -d $(TARGET)/tools testsuite/atomicity/*.java
