# `make help` lists the targets. Each file in make/ holds one topic. It joins `test`, `lint` or `bench` by naming its
# own target as their prerequisite, and a `##` comment puts a target into the list.

.DEFAULT_GOAL := build
.DELETE_ON_ERROR:
# Benchmarks must not run beside each other, and cargo uses all cores anyway.
.NOTPARALLEL:
SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c

PROFILE ?= release
# Downloads and unpacked sources.
export PRFJC_CACHE ?= $(CURDIR)/.cache
# The JDK whose sources are the large input: by default the newest that has them.
JDK ?= $(shell testsuite/tools/newest-jdk)

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))
PRFJC = $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))/prfjc
TOOLS := $(CURDIR)/testsuite/tools
JDK_SOURCES = $(PRFJC_CACHE)/$(notdir $(JDK))-src
VENV := $(PRFJC_CACHE)/venv
MVN := mvn --batch-mode --quiet

.PHONY: build test test-rust cases bench help jdk-sources

build: ## Build the prfjc command
	cargo build --locked --profile $(PROFILE) -p prfjc

# No test needs an optimized binary, whose build would take longer than all of them.
test: PROFILE = dev
test: test-rust ## Run every test

test-rust: solver ## Run the unit tests, the cases and the tests of the command
	cargo test --locked --workspace --no-fail-fast

cases: solver ## Run the cases whose names contain ONLY, as in `make cases ONLY=owners/`
	cargo test -p prfjc --test cases -- $(ONLY)

bench: ## Run every benchmark

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 20

jdk-sources:
	@$(TOOLS)/unpack '$(JDK)/lib/src.zip' '$(JDK_SOURCES)'

$(VENV)/ready: testsuite/requirements.txt
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	touch $@

include $(sort $(wildcard make/*.mk))
