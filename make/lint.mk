# Formatters and linters. Scripts have no extension, so their first line tells their language.

scripts = $(shell git grep -IlE '^\#!/usr/bin/env $(1)$$' -- ':!*.md' ':!*.py')
PYTHON_FILES = $(shell git ls-files '*.py') $(call scripts,python3)

.PHONY: lint lint-rust lint-python lint-shell lint-java

lint: lint-rust lint-python lint-shell lint-java ## Run the formatters and linters

lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

lint-python: $(VENV)/ready
	$(VENV)/bin/ruff check $(PYTHON_FILES)
	$(VENV)/bin/ruff format --check $(PYTHON_FILES)
	$(VENV)/bin/mypy --strict --scripts-are-modules --cache-dir $(TARGET)/mypy $(PYTHON_FILES)

lint-shell:
	shellcheck $(call scripts,bash)

lint-java:
	javac -Xlint:all -Werror -d $(TARGET)/tools testsuite/tools/*.java
