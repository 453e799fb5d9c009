.PHONY: bench
bench: build ## Measure the built authd on both databases (ARGS=-help lists the options)
	go run ./internal/tools/bench $(ARGS)
	go test ./guard -run '^$$' -bench .
