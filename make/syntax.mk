# The parser's speed, and fuzzing, which needs cargo-fuzz and a C++ compiler.

FUZZ_SECONDS ?= 900
FUZZ_TARGETS := parse erase stub signature
SEEDS_parse := compiler/syntax/tests/syntax/inputs testsuite/cases
SEEDS_erase := $(SEEDS_parse)
SEEDS_stub := stdlib-annotations
SEEDS_signature := fuzz/seeds/signature

.PHONY: bench-parser fuzz

bench: bench-parser

bench-parser: jdk-sources ## Time the parser alone, on one thread, over all sources of the JDK
	cargo run --locked --release -p prfjc-syntax --example parse_tree -- $(JDK_SOURCES)

fuzz: $(FUZZ_TARGETS:%=fuzz-%) ## Run each fuzz target for FUZZ_SECONDS; `make fuzz-stub` runs one

# The compiler has no unsafe code, so a sanitizer would only slow the search.
fuzz-%:
	mkdir -p fuzz/corpus/$*
	cargo fuzz run --sanitizer none $* fuzz/corpus/$* $(SEEDS_$*) -- \
	  -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=10
