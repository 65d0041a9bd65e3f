# The whole job on a small program, and the error in its racy twin.

DEMO := $(TARGET)/demo

.PHONY: demo

demo: build solver ## Prove, erase, compile and run the bank, show the error in its racy twin, and verify the philosophers
	$(PRFJC) examples/bank -o $(DEMO)/java
	javac -Xlint:all -Werror -d $(DEMO)/classes $$(find $(DEMO)/java -name '*.java')
	java -cp $(DEMO)/classes bank.Main
	status=0; $(PRFJC) check --no-infer examples/racy-bank || status=$$?; test $$status = 1
	$(PRFJC) check examples/verified/philosophers
