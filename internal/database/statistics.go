package database

import (
	"context"
	"fmt"
)

// NoteGrowth tells PostgreSQL that the tables of accounts have grown. Until autovacuum notices,
// it keeps the plans that it made while they were small, which scan them whole. SQLite needs no telling.
func (db *DB) NoteGrowth(ctx context.Context) error {
	if !db.Postgres() {
		return nil
	}
	if _, err := db.writer.ExecContext(ctx, "ANALYZE (SKIP_LOCKED) cuenta_usuario, cliente, empleado"); err != nil {
		return fmt.Errorf("update the statistics: %w", err)
	}
	return nil
}
