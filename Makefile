# Everything that these targets need, beyond Go and make, they install themselves.

PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LINT_VERSION := v2.15.0
LINT := $(abspath $(shell go env GOCACHE)/../vremu/golangci-lint-$(LINT_VERSION)/golangci-lint)

.PHONY: run build test linter lint bench install clean

# ARGS goes to vremu run, as in: make run ARGS='--scheme lru'
run: build
	@bin/vremu run $(ARGS)

build:
	CGO_ENABLED=0 go build -trimpath -ldflags '-X github.com/vremu/vremu/emu.version=$(VERSION)' -o bin/vremu ./cmd/vremu

test:
	scripts/test.sh

linter: $(LINT)

lint: linter
	go build ./...
	go vet ./...
	$(LINT) run

$(LINT):
	GOBIN=$(dir $(LINT)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# BENCH selects targets by a regular expression, as in: make bench BENCH=Delay
bench:
	scripts/bench.sh '$(BENCH)'

install: build
	install -D -m 755 bin/vremu '$(DESTDIR)$(PREFIX)/bin/vremu'

clean:
	rm -rf bin
