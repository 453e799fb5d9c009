package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/portero-auth/portero/internal/database"
)

const historyTable = "atlas_schema_revisions"

// findHistory looks beside Portero's tables, and then where the Atlas CLI may have been told to
// keep it. Another schema's counts only if the tables are here and not there, or it is someone else's.
const findHistory = `
SELECT format('%I.%I', schemaname, tablename), schemaname <> current_schema() AS stray FROM pg_tables history
WHERE tablename = 'atlas_schema_revisions' AND (schemaname = current_schema()
	OR schemaname IN ('public', 'atlas_schema_revisions') AND ARRAY[current_schema()] = ARRAY(
		SELECT schemaname FROM pg_tables WHERE tablename = 'cuenta_usuario' AND schemaname IN (current_schema(), history.schemaname)))
ORDER BY stray, schemaname DESC LIMIT 1`

// HistoryTable names the table of applied migrations for use in SQL, or is empty while
// there is none. It is stray when it lies in another schema than Portero's tables.
func HistoryTable(ctx context.Context, db *database.DB, q database.Querier) (name string, stray bool, err error) {
	query := findHistory
	if !db.Postgres() {
		query = "SELECT name, false FROM sqlite_schema WHERE name = '" + historyTable + "'"
	}
	if err := q.QueryRowContext(ctx, query).Scan(&name, &stray); err != nil && !errors.Is(err, sql.ErrNoRows) {
		return "", false, fmt.Errorf("find the history of migrations: %w", err)
	}
	return name, stray, nil
}
