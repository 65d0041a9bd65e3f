# Inference on released libraries and on generated programs.

KNOWN_BUGS := $(CURDIR)/testsuite/corpus/known-bugs.tsv
# The releases that have the bugs, as `known-bugs` unpacks them.
BUGGY_SOURCES = $(shell awk -F'\t' 'NR > 1 { sub(/.*:/, "", $$2); print "$(PRFJC_CACHE)/known-bugs/" $$2 "-" $$3 }' $(KNOWN_BUGS))

.PHONY: known-bugs known-races race-sample infer-round-trip infer-soundness

known-bugs: build ## Score prfjc on fixed concurrency bugs of released libraries
	$(TOOLS)/known-bugs $(PRFJC) $(KNOWN_BUGS) $(PRFJC_CACHE)/known-bugs

known-races: build ## The same for races alone, of which 75% have to be found
	$(TOOLS)/known-bugs $(PRFJC) $(KNOWN_BUGS) $(PRFJC_CACHE)/known-bugs race 75

race-sample: known-bugs ## Draw 60 race warnings on those libraries and the corpus, and score them by their verdicts
	python3 -B $(CORPUS)/sample.py $(PRFJC) race 60 $(CORPUS)/races.tsv \
	  $$(for folder in $(sort $(BUGGY_SOURCES)); do test ! -d $$folder || echo $$folder; done) \
	  $(foreach it,$(GUARDED_LIBRARIES),$$($(TOOLS)/fetch-library $(it)))

infer-round-trip: build ## Annotate Guava, check the result, and compare its bytecode
	$(TOOLS)/infer-round-trip $(PRFJC) $(JDK) $$($(TOOLS)/fetch-library $(GUAVA)) $(TARGET)/infer-round-trip

infer-soundness: ## Hold inference on PROGRAMS generated programs, from SEED on, against the race detector
	rm -rf $(TARGET)/infer-soundness
	cargo run --locked --profile $(PROFILE) -p prfjc-soundness -- --infer \
	  --seed $(SEED) --programs $(PROGRAMS) --keep $(TARGET)/infer-soundness
