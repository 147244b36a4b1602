# Installing what the other targets need. scripts/packages.txt lists the groups.

.PHONY: deps
deps: ## install the missing Debian packages for building, running and testing
	@scripts/install-packages.sh build test

deps-%: ## the same for another group of scripts/packages.txt, such as deps-lint or deps-bench
	@scripts/install-packages.sh build $*

# An order-only prerequisite of all that needs a package, so that `make -j deps run` installs first.
AFTER_DEPS := $(filter deps deps-%,$(MAKECMDGOALS))

NODE_MODULES := node_modules/.package-lock.json
$(NODE_MODULES): package.json package-lock.json | $(AFTER_DEPS)
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@
