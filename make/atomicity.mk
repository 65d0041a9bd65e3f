# Atomicity on real code.

STALE_LIBRARIES := org.eclipse.jetty:jetty-util:9.4.54.v20240208 org.apache.curator:curator-recipes:5.6.0 \
  org.apache.kafka:kafka-clients:3.6.1 org.apache.logging.log4j:log4j-core:2.22.1

.PHONY: jdk-atomicity stale-checks lint-atomicity

jdk: jdk-atomicity
lint: lint-atomicity

jdk-atomicity: build jdk-sources ## Check that StringBuffer and Vector are atomic, and show on a JVM that one method is not
	$(TOOLS)/jdk-atomicity $(PRFJC) $(JDK) $(JDK_SOURCES)

stale-checks: build ## Compare the check-then-act warnings in four libraries with the labelled list
	$(TOOLS)/stale-checks $(PRFJC) $(JDK) $(STALE_LIBRARIES)

lint-atomicity:
	javac -Xlint:all -Werror -d $(TARGET)/tools testsuite/atomicity/*.java
