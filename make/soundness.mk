# The promise, put to the test on generated programs. A quick part of this is among the Rust tests.

SEED ?= 0
PROGRAMS ?= 10000

.PHONY: soundness

soundness: ## Run PROGRAMS generated programs, from SEED on, under the race detector
	rm -rf $(TARGET)/soundness
	cargo run --locked --profile $(PROFILE) -p prfjc-soundness -- \
	  --seed $(SEED) --programs $(PROGRAMS) --keep $(TARGET)/soundness
