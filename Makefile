GOLANGCI_LINT_VERSION := 2.15.0
NFPM_VERSION := 2.48.0
NFPM := .tools/nfpm-v$(NFPM_VERSION)/nfpm
VERSION = $(shell scripts/version)
PKG ?= ./...

.DEFAULT_GOAL := help
.PHONY: help run build release test vet lint generate generate-check migration migration-hash faults bench bench-import bench-scale record-release

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

run: build ## Serve on the embedded database
	@exec bin/authd serve

build: ## Build authd and authctl into bin/
	@echo "Building bin/authd and bin/authctl. A first build takes a few minutes, and later ones seconds."
	@scripts/build bin '$(VERSION)'

release: $(NFPM) ## Write archives, Debian packages and images to dist/ (PLATFORMS=linux/amd64)
	@go run ./internal/tools/release -version '$(VERSION)' -platforms '$(PLATFORMS)' -nfpm '$(CURDIR)/$(NFPM)'

$(NFPM):
	@echo "Building nfpm $(NFPM_VERSION) into .tools/, which takes a few minutes."
	@GOBIN='$(CURDIR)/$(@D)' go install github.com/goreleaser/nfpm/v2/cmd/nfpm@v$(NFPM_VERSION)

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

faults: ## Break instances, servers, the network and the disk under traffic, and check that nothing is lost (SEED=n, RUN=TestName)
	@scripts/install-packages postgresql pgbouncer redis-server patroni python3-etcd etcd-server nftables iproute2 || echo "Some packages could not be installed." >&2
	CI=true go test -count=1 -timeout=45m -v $(if $(RUN),-run '$(value RUN)') ./internal/test/chaos -long -seed=$(or $(SEED),1)

bench: build ## Measure the built authd on both databases (ARGS=-help lists the options)
	go run ./internal/tools/bench $(ARGS)
	go test ./internal/test/guarded -run '^$$' -bench .

bench-import: ## Time an import of 100,000 rows on PostgreSQL, and its growth on SQLite
	go test ./internal/usecase/importer -run '^$$' -bench 'Import|Growth' -benchtime 1x -timeout 30m

bench-scale: ## Time the superadmin API on PostgreSQL with 100,000 accounts and with ten times that (ACCOUNTS=10000)
	PORTERO_SCALE_ACCOUNTS=$(or $(ACCOUNTS),100000) go test ./internal/usecase/report -run '^$$' -bench Scale -benchtime 21x -timeout 2h

record-release: ## Record a release's data and surface for the upgrade tests (FORMAT=2 COMMIT=…)
	@scripts/record-release $(FORMAT) $(COMMIT)
