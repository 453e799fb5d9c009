GOLANGCI_LINT_VERSION := 2.15.0
PKG ?= ./...

.DEFAULT_GOAL := help
.PHONY: help run build test vet lint generate generate-check migration migration-hash

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

run: build ## Serve on the embedded database
	@exec bin/authd serve

# The tag leaves out an encoding of Gin's that Portero never uses, and its megabytes of code.
build: ## Build authd and authctl into bin/
	CGO_ENABLED=0 go build -tags nomsgpack -o bin/ ./cmd/...

test: ## Test on SQLite and PostgreSQL (RACE=1, PKG=./internal/x, RUN=TestName)
	@scripts/test $(if $(filter 1,$(RACE)),-race) $(if $(RUN),-run '$(value RUN)') $(PKG)

vet: ## Run go vet, generated code aside
	go vet $$(go list ./... | grep -Ev '/ent(/|$$)')

lint: ## Run golangci-lint, installing it into .tools/ if need be
	@scripts/lint $(GOLANGCI_LINT_VERSION) $(PKG)

generate: ## Regenerate ent/ from schema/
	go generate ./...

generate-check: ## Fail if generated code was stale
	@scripts/generate-check

migration: ## Plan a migration from schema/ (NAME=add_x; BLANK=1 to write it by hand)
	@go generate ./ent
	@go run ./internal/tools/migration -name '$(NAME)' $(if $(filter 1,$(BLANK)),-blank)

migration-hash: ## Recompute atlas.sum after a hand edit or a merge
	@go run ./internal/tools/migration -hash

include $(wildcard make/*.mk)
