# The stubs at work: the example servers, and the JDK's own classes checked against their overlays.

.PHONY: test-servers jdk

test: test-servers

test-servers: build ## Prove the HTTP and chat servers, and talk to them over loopback
	PRFJC=$(PRFJC) python3 -B -m unittest discover --start-directory testsuite/servers

jdk: build jdk-sources ## Prove thirteen classes of the JDK against their stubs, run them, and reject their mutants
	$(TOOLS)/jdk-classes $(PRFJC) $(JDK) $(JDK_SOURCES)
