package database

import (
	"context"
	"errors"
	"fmt"
)

// AwaitAccountWriters returns once the transactions that had written to accounts or people
// have ended. Those that write later see all that was committed before the call.
func (db *DB) AwaitAccountWriters(ctx context.Context) error {
	if !db.Postgres() {
		return nil // SQLite has one writer at a time
	}
	for _, table := range []string{"cuenta_usuario", "cliente", "empleado"} {
		err := db.withShortLocks(ctx, func(tx *Tx) error { return tx.execAll(ctx, "LOCK TABLE "+table+" IN SHARE MODE") })
		if err != nil {
			return fmt.Errorf("wait for those who write to %s: %w", table, err)
		}
	}
	return nil
}

// QueueAccounts puts all of a tenant's accounts in cambio_sincronizacion.
func (tx *Tx) QueueAccounts(ctx context.Context, tenant int) error {
	_, err := tx.SQL.ExecContext(ctx, `INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
		SELECT organizacion_id, id FROM cuenta_usuario WHERE organizacion_id = $1`, tenant)
	return err
}

// Attempt runs work, and undoes it alone if it fails: the transaction can then go on.
// An outage or a deadlock is not work's own failure, and comes back as err.
func (tx *Tx) Attempt(ctx context.Context, work func() error) (failure, err error) {
	if err := tx.execAll(ctx, "SAVEPOINT attempt"); err != nil {
		return nil, err
	}
	switch failure = work(); {
	case failure == nil:
		return nil, tx.execAll(ctx, "RELEASE SAVEPOINT attempt")
	case IsUnavailable(failure):
		return nil, failure
	}
	if err := tx.execAll(ctx, "ROLLBACK TO SAVEPOINT attempt", "RELEASE SAVEPOINT attempt"); err != nil {
		return nil, errors.Join(failure, err)
	}
	return failure, nil
}
