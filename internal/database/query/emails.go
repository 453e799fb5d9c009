package query

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/internal/database"
)

// LockEmailKeys has the transactions that name one of these keys take turns, even while there is no row to lock.
func LockEmailKeys(ctx context.Context, tx *database.Tx, keys []string) error {
	if !tx.Postgres() {
		return nil // it already holds SQLite's only write lock
	}
	const lock = `SELECT pg_advisory_xact_lock(hashtextextended(key, 0)) FROM unnest($1::text[]) AS key`
	if _, err := tx.SQL.ExecContext(ctx, lock, keys); err != nil {
		return fmt.Errorf("lock the emails: %w", err)
	}
	return nil
}
