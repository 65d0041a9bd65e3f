# The stubs at work: the example servers, and the JDK's own classes checked against their overlays.

.PHONY: test-servers

test: test-servers

test-servers: build ## Prove the HTTP and chat servers, and talk to them over loopback
	PRFJC=$(PRFJC) python3 -B -m unittest discover --start-directory testsuite/servers
