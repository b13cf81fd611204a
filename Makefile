# Everything that these targets need, beyond Go and make, they install themselves.

PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
VERSION ?= $(shell scripts/version.sh)
ARCHITECTURES ?= amd64 arm64
# -s strips the symbols and the debugger's tables. Stack traces and profiles do not need them.
BUILD = CGO_ENABLED=0 go build -trimpath -buildvcs=false -ldflags '-s -X github.com/vremu/vremu/emu.version=$(VERSION)'
GUARDS := ./cmd/internal/compat ./cmd/cli
LINT_VERSION := v2.15.0
LINT := $(abspath $(shell go env GOCACHE)/../vremu/golangci-lint-$(LINT_VERSION)/golangci-lint)

.PHONY: run build test compat promise linter lint bench install uninstall dist dist-check clean

# ARGS goes to vremu run, as in: make run ARGS='--scheme lru'
run: build
	@bin/vremu run $(ARGS)

build:
	$(BUILD) -o bin/vremu ./cmd/vremu

test:
	scripts/test.sh

# The part of make test that compares the product with what each release promised.
compat:
	go test -vet=off -count 1 -run '^TestReleased' $(GUARDS)

# Stores what a new release promises, as in: make promise RELEASE=v1.1.0
promise:
	go test -vet=off -count 1 -run '^TestReleased' $(GUARDS) -release '$(or $(RELEASE),$(error give RELEASE=NAME))'

linter: $(LINT)

lint: linter
	go build ./...
	go vet ./...
	$(LINT) run

# Without inlining, the linter compiles much sooner. The standard library keeps its flags, and so its place in the cache.
$(LINT):
	GOBIN=$(dir $(LINT)) go install -race=false -gcflags='all=-l -dwarf=false' -gcflags=std= -ldflags=-s \
		github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# BENCH selects targets by a regular expression, as in: make bench BENCH=Delay
bench:
	scripts/bench.sh '$(BENCH)'

install: build
	scripts/install.sh bin/vremu '$(DESTDIR)$(PREFIX)'

uninstall:
	scripts/install.sh --remove '$(DESTDIR)$(PREFIX)'

dist: build
	for arch in $(ARCHITECTURES); do GOOS=linux GOARCH=$$arch $(BUILD) -o bin/$$arch/vremu ./cmd/vremu || exit; done
	rm -rf dist
	scripts/dist.sh dist '$(VERSION)' bin/vremu $(foreach arch,$(ARCHITECTURES),$(arch)=bin/$(arch)/vremu)

dist-check:
	scripts/dist-check.sh

clean:
	rm -rf bin dist
