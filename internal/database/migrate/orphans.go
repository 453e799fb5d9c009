package migrate

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/portero-auth/portero/internal/database"
)

// checkForeignKeys makes up for the checks that SQLite skipped during a migration. Rows that had
// no parent before it are not its fault: SQLite's own shell, for one, deletes without cascading.
func checkForeignKeys(ctx context.Context, db *database.DB, tx *sql.Tx) error {
	after, err := countOrphans(ctx, tx)
	if err != nil || len(after) == 0 {
		return err
	}
	before, err := countOrphans(ctx, db.Reader())
	if err != nil {
		return err
	}
	for between, count := range after {
		if count > before[between] {
			return fmt.Errorf("a row of %s refers to a missing row of %s", between.table, between.parent)
		}
	}
	return nil
}

type link struct{ table, parent string }

func countOrphans(ctx context.Context, q database.Querier) (map[link]int, error) {
	rows, err := q.QueryContext(ctx, `SELECT "table", parent, count(*) FROM pragma_foreign_key_check GROUP BY 1, 2`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	counts := map[link]int{}
	for rows.Next() {
		var between link
		var count int
		if err := rows.Scan(&between.table, &between.parent, &count); err != nil {
			return nil, err
		}
		counts[between] = count
	}
	return counts, rows.Err()
}
