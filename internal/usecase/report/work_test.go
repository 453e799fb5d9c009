package report_test

import (
	"testing"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
)

// pagesRead runs a report on PostgreSQL, and says how many pages it read of the tables and indexes whose names are like each pattern.
func pagesRead(t *testing.T, db *database.DB, run func(*database.Tx) error, patterns ...string) []int {
	t.Helper()
	pages := make([]int, len(patterns))
	apptest.Must(t, db.Snapshot(t.Context(), func(tx *database.Tx) error {
		add := func(sign int) {
			const fetched = "SELECT sum(pg_stat_get_xact_blocks_fetched(oid))::bigint FROM pg_class WHERE relname LIKE $1"
			for i, pattern := range patterns {
				var soFar int
				apptest.Must(t, tx.SQL.QueryRowContext(t.Context(), fetched, pattern).Scan(&soFar))
				pages[i] += sign * soFar
			}
		}
		// A parallel worker keeps its own counts.
		apptest.Must(t, tx.ExecAll(t.Context(), "SET LOCAL max_parallel_workers_per_gather = 0"))
		add(-1)
		apptest.Must(t, run(tx))
		add(+1)
		return nil
	}))
	return pages
}
