.PHONY: bench-scale
bench-scale: ## Time the superadmin API on PostgreSQL with 100,000 accounts and with ten times that (ACCOUNTS=10000)
	PORTERO_SCALE_ACCOUNTS=$(or $(ACCOUNTS),100000) go test ./internal/report -run '^$$' -bench Scale -benchtime 21x -timeout 2h
