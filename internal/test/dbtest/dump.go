package dbtest

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
)

// Dump returns every row of every table, one a line, as "table: column=value …".
// Binary columns appear as their raw bytes, so text stored in one can be found.
func Dump(tb testing.TB, cfg config.Database) string {
	tb.Helper()
	db, err := database.Open(cfg)
	check(tb, err)
	defer db.Close()

	var dump strings.Builder
	for _, name := range Tables(tb, db) {
		columns, rows := Query(tb, db, `SELECT * FROM "`+name+`"`)
		for _, row := range rows {
			dump.WriteString(name + ":")
			for i, value := range row {
				fmt.Fprintf(&dump, " %s=%s", columns[i], value)
			}
			dump.WriteByte('\n')
		}
	}
	return dump.String()
}

// Tables names every table.
func Tables(tb testing.TB, db *database.DB) (names []string) {
	tb.Helper()
	tables := "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY 1"
	if db.Postgres() {
		// A partition's rows appear under its parent.
		tables = `SELECT relname FROM pg_class WHERE relkind IN ('r', 'p') AND NOT relispartition
			AND relnamespace = current_schema()::regnamespace ORDER BY 1`
	}
	_, rows := Query(tb, db, tables)
	for _, row := range rows {
		names = append(names, row[0])
	}
	return names
}

// Query runs SQL and returns its columns' names and its rows as text, with NULL as "NULL".
func Query(tb testing.TB, db *database.DB, query string) (columns []string, rows [][]string) {
	tb.Helper()
	result, err := db.Writer().QueryContext(tb.Context(), query)
	check(tb, err)
	defer result.Close()
	columns, err = result.Columns()
	check(tb, err)
	values := make([]sql.NullString, len(columns))
	targets := make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	for result.Next() {
		check(tb, result.Scan(targets...))
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = "NULL"
			if value.Valid {
				row[i] = value.String
			}
		}
		rows = append(rows, row)
	}
	check(tb, result.Err())
	return columns, rows
}
