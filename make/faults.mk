.PHONY: faults

faults: ## Break instances, PostgreSQL, Redis, SMTP and the subscriber under traffic, and check that nothing is lost (SEED=n)
	@scripts/install-packages postgresql pgbouncer redis-server || echo "Some packages could not be installed." >&2
	CI=true go test -count=1 -timeout=30m -v ./internal/faults -long -seed=$(or $(SEED),1)
