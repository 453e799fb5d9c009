.PHONY: bench-import
bench-import: ## Time an import of 100,000 rows on PostgreSQL
	go test ./internal/importer -run '^$$' -bench Import -benchtime 1x -timeout 30m
