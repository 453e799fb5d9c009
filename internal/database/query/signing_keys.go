package query

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/internal/database"
)

// LockSigningKeys makes this transaction the only one that changes the signing
// keys, even while there is no row to lock. Readers are not held up.
func LockSigningKeys(ctx context.Context, tx *database.Tx) error {
	if !tx.Postgres() {
		return nil // it already holds SQLite's only write lock
	}
	if _, err := tx.SQL.ExecContext(ctx, `SELECT pg_advisory_xact_lock('clave_firma'::regclass::oid::bigint)`); err != nil {
		return fmt.Errorf("lock the signing keys: %w", err)
	}
	return nil
}
