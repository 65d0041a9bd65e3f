# Deadlocks: the reported cycles on a real JVM, and the warnings on real code.

FORCED_CASES := $(addprefix testsuite/cases/deadlock/,KeyOrTryLock.java ListenerCycle.java LongerCycles.java OppositeNesting.java)

.PHONY: test-deadlocks corpus-deadlocks known-deadlocks

test: test-deadlocks
corpus: corpus-deadlocks

test-deadlocks: ## Force the interleavings of reported cycles, and have the JVM confirm each deadlock
	javac -Xlint:all -Werror -d $(TARGET)/forced-deadlocks testsuite/deadlock/ForcedDeadlocks.java $(FORCED_CASES) \
	  runtime-java/src/main/java/prfj/runtime/LockOrder.java
	java -cp $(TARGET)/forced-deadlocks ForcedDeadlocks

corpus-deadlocks: build
	python3 -B $(CORPUS)/findings.py --inferred deadlock $(PRFJC) $(JDK) $(CORPUS)/deadlocks.tsv $(GUARDED_LIBRARIES)

known-deadlocks: build jdk-sources ## Look for four fixed deadlocks of released libraries, and two in java.base
	python3 -B $(CORPUS)/known_deadlocks.py $(PRFJC) $(JDK) $(JAVA_BASE)
