# Atomicity on real code.

STALE_LIBRARIES := org.apache.camel:camel-support:3.21.0 org.apache.httpcomponents.core5:httpcore5:5.2.4 \
  com.datastax.cassandra:cassandra-driver-core:3.11.5 org.glassfish.grizzly:grizzly-framework:2.4.4 \
  org.springframework.amqp:spring-rabbit:2.4.17 org.apache.sshd:sshd-core:2.11.0 net.sf.ehcache:ehcache:2.10.9.2 \
  com.alibaba:druid:1.2.20 org.apache.curator:curator-framework:5.6.0 org.apache.commons:commons-vfs2:2.9.0

.PHONY: jdk-atomicity stale-checks lint-atomicity

jdk: jdk-atomicity
lint: lint-atomicity

jdk-atomicity: build jdk-sources ## Check that StringBuffer and Vector are atomic, and show on a JVM that one method is not
	$(TOOLS)/jdk-atomicity $(PRFJC) $(JDK) $(JDK_SOURCES)

stale-checks: build ## Draw 30 check-then-act warnings on ten libraries, and score them by their verdicts
	python3 -B $(CORPUS)/sample.py $(PRFJC) check-then-act 30 testsuite/atomicity/stale-checks.tsv \
	  $(foreach it,$(STALE_LIBRARIES),$$($(TOOLS)/fetch-library $(it)))

lint-atomicity:
	javac -Xlint:all -Werror -d $(TARGET)/tools testsuite/atomicity/*.java
