package usersync

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/internal/database"
)

// Forget blanks an account that is being erased in the sync log and in its replica.
// The replica is left without a sequence number: capture gives it one, and so sends the erasure.
func (s *Service) Forget(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error {
	tombstone, err := json.Marshal(Replica{ID: account.ID, Erased: true})
	if err != nil {
		return err
	}
	err = tx.ReplicaCuenta.Update().Where(replicacuenta.CuentaUsuarioID(account.ID)).
		SetRegistro(tombstone).SetSecuencia(0).ClearEntrante().Exec(ctx)
	if err != nil {
		return fmt.Errorf("blank the account's replica: %w", err)
	}
	return blankLog(ctx, tx, account.OrganizacionID, account.ID)
}

// blankLog removes the hashes too, since a guess at a profile could be checked against them.
func blankLog(ctx context.Context, tx *database.Tx, tenant int, account uuid.UUID) error {
	err := tx.LogSincronizacionUsuario.Update().Where(synclog.UsuarioID(account), synclog.OrganizacionID(tenant)).
		ClearCambiosDetectados().ClearHashAntes().ClearHashDespues().ClearMensajeError().Exec(ctx)
	if err != nil {
		return fmt.Errorf("blank the account's sync log: %w", err)
	}
	return nil
}

// PurgeLog removes the log rows that are older than Retained, and returns how many.
func (s *Service) PurgeLog(ctx context.Context) (removed int, err error) {
	old := synclog.FechaSincronizacionLT(s.Clock.Now().Add(-s.Retained))
	for {
		ids, err := s.DB.LogSincronizacionUsuario.Query().Where(old).Limit(1000).IDs(ctx)
		if err != nil || len(ids) == 0 {
			return removed, err
		}
		err = s.DB.Tx(ctx, func(tx *database.Tx) error {
			_, err := tx.LogSincronizacionUsuario.Delete().Where(synclog.IDIn(ids...)).Exec(ctx)
			return err
		})
		if err != nil {
			return removed, fmt.Errorf("purge the sync log: %w", err)
		}
		removed += len(ids)
	}
}
