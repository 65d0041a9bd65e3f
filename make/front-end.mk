# The front end on real code, with javac as the oracle.

GUAVA := com.google.guava:guava:31.1-jre
AGREEMENT_LIBRARIES ?= $(GUAVA) one.util:streamex:0.8.3 io.vavr:vavr:0.10.6 io.reactivex.rxjava3:rxjava:3.1.9 \
  com.google.protobuf:protobuf-java:3.25.5 org.apache.lucene:lucene-core:10.1.0
AGREEMENT_MINIMUM ?= 99.95

.PHONY: parse-jdk agreement

parse-jdk: build jdk-sources ## Check every module of the JDK, and write java.base back byte for byte
	$(TOOLS)/parse-jdk $(PRFJC) $(JDK) $(JDK_SOURCES)

agreement: build jdk-sources ## Compare resolved references with javac's, on java.base and on libraries
	$(TOOLS)/agreement $(PRFJC) $(JDK) $(JDK_SOURCES) $(AGREEMENT_MINIMUM) $(AGREEMENT_LIBRARIES)
