# Verified classes: the solver that they need, and the runs on their four examples.

SOLVER_HOME := $(PRFJC_CACHE)/z3
export PATH := $(PATH):$(SOLVER_HOME)/bin
VERIFIED_EXAMPLES := $(wildcard examples/verified/*/*.prfj)

.PHONY: solver verified-mutants bench-verified

solver: ## Install Z3 into the cache, unless it is on the PATH
	@command -v z3 >/dev/null || { python3 -m venv $(SOLVER_HOME) && $(SOLVER_HOME)/bin/pip install --quiet z3-solver==5.5.0.0; }

verified-mutants: build solver ## Count the ghost lines of the verified examples, and the mutants of them that are rejected
	python3 -B testsuite/verification/verified_mutants.py $(PRFJC) $(VERIFIED_EXAMPLES)

bench: bench-verified

bench-verified: build solver ## Time the verifier and javac on each verified example
	@for example in $(VERIFIED_EXAMPLES); do \
	  name=$$(basename $$example .prfj); \
	  $(PRFJC) --no-config $$example -o $(BENCH)/verified/$$name 2>/dev/null; \
	  $(SIDE_BY_SIDE) "Verified: $$name" \
	    --row 'javac -proc:none' "$(JAVAC) $(BENCH)/verified/$$name/$$name.java" \
	    --row 'check' "$(CHECK) $$example"; \
	done
