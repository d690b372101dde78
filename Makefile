# Every target installs and builds what it needs. `make run ARGS="ring-9 --runs 10"` runs something else.
ARGS ?= grid-24 --load 0.5
INSTALLED := node_modules/.package-lock.json

.PHONY: image run test lint typecheck bench reference compare package-check build clean

run: build
	@node dist/cli/main.js run $(ARGS)

test: $(INSTALLED)
	npx vitest run

lint: $(INSTALLED)
	npm run --silent lint

typecheck: $(INSTALLED)
	npm run --silent typecheck

# `make bench ONLY=speed` runs one benchmark.
bench: build
	@node --expose-gc --import tsx test/bench/main.ts $(ONLY)

reference: build
	@node --import tsx test/reference/check-all.ts

# Redoes the table of docs/choosing.md.
compare: build
	@node --import tsx test/reference/compare.ts

# Needs gcc-avr and avr-libc.
image:
	$(MAKE) -C boards/nanocul/image

package-check: $(INSTALLED)
	bash test/package/install.sh

build: $(INSTALLED)
	@npm run --silent build

clean:
	rm -rf dist node_modules

$(INSTALLED): package.json package-lock.json
	npm ci --include=dev --ignore-scripts --no-audit --no-fund
	@touch $@
