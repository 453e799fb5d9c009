package query

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/estadosincronizacion"
	"github.com/portero-auth/portero/internal/database"
)

// AwaitAccountWriters returns once the transactions that had written to accounts or people
// have ended. Those that write later see all that was committed before the call.
func AwaitAccountWriters(ctx context.Context, db *database.DB) error {
	if !db.Postgres() {
		return nil // SQLite has one writer at a time
	}
	for _, table := range []string{"cuenta_usuario", "cliente", "empleado"} {
		err := withShortLocks(ctx, db, func(tx *database.Tx) error { return tx.ExecAll(ctx, "LOCK TABLE "+table+" IN SHARE MODE") })
		if err != nil {
			return fmt.Errorf("wait for those who write to %s: %w", table, err)
		}
	}
	return nil
}

// QueueAccounts puts all of a tenant's accounts in cambio_sincronizacion.
func QueueAccounts(ctx context.Context, tx *database.Tx, tenant int) error {
	_, err := tx.SQL.ExecContext(ctx, `INSERT INTO cambio_sincronizacion (organizacion_id, cuenta_usuario_id)
		SELECT organizacion_id, id FROM cuenta_usuario WHERE organizacion_id = $1 ORDER BY id`, tenant)
	return err
}

// QueueAccount does what the triggers do, for a change that they do not watch.
func QueueAccount(ctx context.Context, tx *database.Tx, tenant int, account uuid.UUID) error {
	tracked, err := tx.EstadoSincronizacion.Query().Where(estadosincronizacion.OrganizacionID(tenant)).Exist(ctx)
	if err != nil || !tracked {
		return err
	}
	return tx.CambioSincronizacion.Create().SetOrganizacionID(tenant).SetCuentaUsuarioID(account).Exec(ctx)
}
