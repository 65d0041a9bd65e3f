# Whole processes, side by side. To add a table, write a target that calls $(SIDE_BY_SIDE) and add it to `bench`.

RUNS ?= 3
BENCH := $(TARGET)/bench
SIDE_BY_SIDE := $(TOOLS)/side-by-side --runs $(RUNS)
# Follows a command whose status 1 only means that it found something.
FINDINGS_ARE_FINE := || test $$? = 1

JAVA_BASE = $(JDK_SOURCES)/java.base
CHECK = $(PRFJC) check --no-config --system $(JDK) --format short
JAVAC = $(JDK)/bin/javac -proc:none -nowarn -d $(BENCH)/classes
# A `module-info.class` in the common folder would make javac take all that it compiles there for that module.
JAVAC_ON_JAVA_BASE = $(JDK)/bin/javac -proc:none -nowarn -d $(BENCH)/java.base --patch-module java.base=$(JAVA_BASE)
SMALL_FILE = testsuite/cases/guards/BoundedBuffer.java
SHAPES := files class method calls

.PHONY: bench-java-base bench-checks bench-small-file bench-threads bench-scaling bench-jdk

bench: bench-java-base bench-checks bench-small-file bench-threads bench-scaling bench-jdk

bench-java-base: build jdk-sources ## Time prfjc and javac on java.base
	@mkdir -p $(BENCH)
	@find $(JAVA_BASE) -name '*.java' >$(BENCH)/java.base.files
	@$(SIDE_BY_SIDE) 'java.base' \
	  --row 'javac -proc:none' '$(JAVAC_ON_JAVA_BASE) @$(BENCH)/java.base.files' \
	  --row 'check --strict --no-infer' '$(CHECK) --strict --no-infer $(JAVA_BASE) $(FINDINGS_ARE_FINE)' \
	  --row 'check --no-infer' '$(CHECK) --no-infer $(JAVA_BASE) $(FINDINGS_ARE_FINE)' \
	  --row 'check' '$(CHECK) $(JAVA_BASE) $(FINDINGS_ARE_FINE)'

bench-checks: build jdk-sources ## Time what check-then-act and deadlock add to a check of java.base
	@mkdir -p $(BENCH)
	@for code in check-then-act deadlock; do echo "severity.$$code = 'off'" >$(BENCH)/no-$$code.toml; done
	@$(SIDE_BY_SIDE) --runs 9 'Checks, on java.base' \
	  --row 'check' '$(CHECK) $(JAVA_BASE) $(FINDINGS_ARE_FINE)' \
	  $(foreach code,check-then-act deadlock,--row 'without $(code)' \
	    '$(subst --no-config,--config $(BENCH)/no-$(code).toml,$(CHECK)) $(JAVA_BASE) $(FINDINGS_ARE_FINE)')

bench-small-file: build ## Time prfjc and javac on one small file
	@$(SIDE_BY_SIDE) --runs 11 'One small file' \
	  --row 'javac -proc:none' '$(JAVAC) $(SMALL_FILE)' \
	  --row 'check' '$(CHECK) $(SMALL_FILE) $(FINDINGS_ARE_FINE)'

bench-threads: build jdk-sources ## Time one thread and two on java.base, and compare their output
	@$(SIDE_BY_SIDE) --same-output 'Threads, on java.base' \
	  --row 'check --strict --no-infer -j 1' '$(CHECK) --strict --no-infer -j 1 $(JAVA_BASE) $(FINDINGS_ARE_FINE)' \
	  --row 'check --strict --no-infer -j 2' '$(CHECK) --strict --no-infer -j 2 $(JAVA_BASE) $(FINDINGS_ARE_FINE)'

bench-scaling: build ## Time generated programs of four shapes, at one size and at ten times that
	@for shape in $(SHAPES); do \
	  $(TOOLS)/scaling-input $$shape 2000 $(BENCH)/$$shape-1; \
	  $(TOOLS)/scaling-input $$shape 20000 $(BENCH)/$$shape-10; \
	  for mode in '--strict --no-infer' ''; do \
	    $(SIDE_BY_SIDE) "Scaling: $$shape, check $$mode" \
	      --row '20,000' "$(CHECK) $$mode $(BENCH)/$$shape-10" \
	      --row '2,000' "$(CHECK) $$mode $(BENCH)/$$shape-1"; \
	  done; \
	done

bench-jdk: build jdk-sources ## Time prfjc on all modules of the JDK at once
	@$(SIDE_BY_SIDE) --runs 1 'The whole JDK' \
	  --row 'check --strict --no-infer' '$(CHECK) --strict --no-infer $(JDK_SOURCES) $(FINDINGS_ARE_FINE)' \
	  --row 'check' '$(CHECK) $(JDK_SOURCES) $(FINDINGS_ARE_FINE)'
