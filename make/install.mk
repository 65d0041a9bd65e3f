# Installation, the archive, and the tests of both and of the build plugins.

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST_NAME = prfjc-$(VERSION)-$(shell rustc --print host-tuple)
DIST ?= $(TARGET)/dist
STAGE = $(DIST)/$(DIST_NAME)

.PHONY: install install-plugins dist test-integrations

install: install-plugins ## Install prfjc with cargo (under PREFIX, if given), and the plugins and runtime with Maven
	cargo install --locked --force --profile $(PROFILE) --path compiler/prfjc $(if $(PREFIX),--root '$(PREFIX)')

install-plugins:
	$(MVN) --file integrations/pom.xml install

dist: build ## Pack the binary, its man page and shell completions into target/dist
	rm -rf '$(STAGE)'
	mkdir -p '$(STAGE)'/{bin,share/{man/man1,bash-completion/completions,zsh/site-functions,fish/vendor_completions.d,doc/prfjc}}
	cp $(PRFJC) '$(STAGE)/bin'
	$(PRFJC) man >'$(STAGE)/share/man/man1/prfjc.1'
	$(PRFJC) completions bash >'$(STAGE)/share/bash-completion/completions/prfjc'
	$(PRFJC) completions zsh >'$(STAGE)/share/zsh/site-functions/_prfjc'
	$(PRFJC) completions fish >'$(STAGE)/share/fish/vendor_completions.d/prfjc.fish'
	cp -R README.md docs '$(STAGE)/share/doc/prfjc'
	tar -czf '$(STAGE).tar.gz' -C '$(DIST)' $(DIST_NAME)
	@echo '$(STAGE).tar.gz'

test: test-integrations

test-integrations: $(VENV)/ready ## Test the installation, the plugins in real builds, SARIF and the tutorial
	$(VENV)/bin/pytest -ra -o cache_dir=$(TARGET)/pytest integrations/tests $(if $(ONLY),-k '$(ONLY)')
