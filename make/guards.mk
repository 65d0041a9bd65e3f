# `@GuardedBy` in released libraries, beside the tools that check it today.

GUARDED_LIBRARIES := $(GUAVA) io.grpc:grpc-core:1.68.1 com.github.ben-manes.caffeine:caffeine:3.1.8 \
  org.apache.httpcomponents:httpclient:4.3.6
CORPUS := $(CURDIR)/testsuite/corpus
# This release needs JDK 21 or later.
ERROR_PRONE = $$($(TOOLS)/fetch-jars com.google.errorprone:error_prone_core:2.50.0:with-dependencies \
  io.github.eisop:dataflow-errorprone:3.41.0-eisop1)
LOCK_CHECKER = $$($(TOOLS)/fetch-jars $(foreach it,checker checker-qual checker-util,org.checkerframework:$(it):4.2.2))
PEER_JAVAC = $(JDK)/bin/javac $(addprefix -J,$(shell grep '^--' $(CORPUS)/javac-internals.args)) \
  -encoding UTF-8 -nowarn -d $(BENCH)/classes
ONLY_GUARDED_BY := -proc:none -XDcompilePolicy=simple --should-stop=ifError=FLOW \
  '-Xplugin:ErrorProne -XepDisableAllChecks -Xep:GuardedBy:WARN'

.PHONY: corpus corpus-guards guard-mutants bench-guards lint-corpus

corpus: corpus-guards ## Check released libraries unchanged, and compare the findings with the labelled lists
bench: bench-guards
lint: lint-corpus

corpus-guards: build
	python3 -B $(CORPUS)/findings.py $(PRFJC) $(JDK) $(CORPUS)/guards.tsv $(GUARDED_LIBRARIES)

guard-mutants: build ## Remove one lock at a time from those libraries, and score prfjc and Error Prone
	python3 -B $(CORPUS)/mutants.py $(PRFJC) $(JDK) "$(ERROR_PRONE)" $(GUARDED_LIBRARIES)

bench-guards: build ## Time prfjc, Error Prone and the Lock Checker on Guava
	@mkdir -p $(BENCH)
	@guava=$$($(TOOLS)/fetch-library $(GUAVA)) error_prone=$(ERROR_PRONE) checker=$(LOCK_CHECKER); \
	jars=$$(find "$$guava/lib" -name '*.jar' | sort | paste -sd :); \
	find "$$guava/src" -name '*.java' >$(BENCH)/guava.files; \
	$(SIDE_BY_SIDE) 'Guava 31.1' \
	  --row 'check --no-infer' "$(CHECK) --no-infer -cp $$jars $$guava/src" \
	  --row 'Error Prone, GuardedBy only' \
	    "$(PEER_JAVAC) -cp $$jars --processor-path $$error_prone $(ONLY_GUARDED_BY) @$(BENCH)/guava.files" \
	  --row 'Lock Checker' "$(PEER_JAVAC) -cp $$checker:$$jars --processor-path $$checker -Awarns \
	    -processor org.checkerframework.checker.lock.LockChecker @$(BENCH)/guava.files"

lint-corpus:
	javac -Xlint:all -Werror -d $(TARGET)/tools $(CORPUS)/*.java
