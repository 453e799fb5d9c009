package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/consentimiento"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/passkey"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// A reset ends every session, but a thief may have left a passkey, a provider or an app behind.
// So the owner is shown those when they next sign in with the new password, which the thief lacks.

// askForReview notes that an account held by person.Lock has ways in that its reset left standing, if it has.
func (s *Service) askForReview(ctx context.Context, tx *database.Tx, id uuid.UUID) error {
	for _, exist := range []func(context.Context) (bool, error){
		tx.Passkey.Query().Where(passkey.CuentaUsuarioID(id)).Exist,
		tx.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioID(id)).Exist,
		tx.Consentimiento.Query().Where(consentimiento.CuentaUsuarioID(id)).Exist,
	} {
		if found, err := exist(ctx); err != nil {
			return err
		} else if found {
			return tx.CuentaUsuario.Update().Where(cuentausuario.ID(id)).SetRevisionPendiente(s.Clock.Now()).Exec(ctx)
		}
	}
	return nil
}

// ReviewDue reports whether someone who has just signed in with their password has yet to see what else has access.
func (s *Service) ReviewDue(ctx context.Context, id uuid.UUID) (bool, error) {
	return s.DB.CuentaUsuario.Query().Where(cuentausuario.ID(id), cuentausuario.RevisionPendienteNotNil()).Exist(ctx)
}

// Reviewed notes that the caller, who signed in with their password, has seen it.
func (s *Service) Reviewed(ctx context.Context, by actor.Actor) error {
	return s.DB.Tx(ctx, func(tx *database.Tx) error {
		return tx.CuentaUsuario.Update().Where(cuentausuario.ID(by.Account)).ClearRevisionPendiente().Exec(ctx)
	})
}
