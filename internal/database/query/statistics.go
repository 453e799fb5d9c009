package query

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/internal/database"
)

// NoteGrowth tells PostgreSQL that the tables of accounts have grown. Until autovacuum notices,
// it keeps the plans that it made while they were small, which scan them whole. SQLite needs no telling.
func NoteGrowth(ctx context.Context, db *database.DB) error {
	if !db.Postgres() {
		return nil
	}
	if _, err := db.Writer().ExecContext(ctx, "ANALYZE (SKIP_LOCKED) cuenta_usuario, cliente, empleado"); err != nil {
		return fmt.Errorf("update the statistics: %w", err)
	}
	return nil
}
