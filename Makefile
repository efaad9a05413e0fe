# What a developer does. docs/releases.md describes "release" and "ci".

PACKAGES ?= ./...
BENCH ?= .

.PHONY: build test lint bench generate release ci

build:
	go build ./cmd/deepbf

test:
	go test $(PACKAGES)

lint:
	.ci/lint

# One package at a time, so that no benchmark disturbs another.
bench:
	go test -p 1 -run '^$$' -bench '$(BENCH)' $(PACKAGES)

generate:
	go generate ./...

release:
	go run -C .ci/release . -version '$(VERSION)' -targets '$(TARGETS)'

ci:
	.ci/run
