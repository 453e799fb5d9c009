package account

import (
	"context"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// OnlyRegistered reports whether all that is known of an account is what a registrant typed.
// That is false of an imported one, and of a customer whom the shop knew already.
func OnlyRegistered(ctx context.Context, db *ent.Client, account *ent.CuentaUsuario) (bool, error) {
	return db.LogAutenticacion.Query().Where(
		logautenticacion.CuentaUsuarioID(account.ID), audit.SelfRegistered(),
		logautenticacion.HasCuentaWith(cuentausuario.HasClienteWith(cliente.FechaCreacionGTE(account.FechaCreacion))),
	).Exist(ctx)
}

// respell moves a disputed registration to the spelling for which a link is asked. Otherwise a stranger
// could keep the owner of jessica@ out for good, by registering a jeßica@ at which no link ever arrives.
// An account that has been synced stays as it is, since it may be in use at another installation.
func (s *Service) respell(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, email string) error {
	if account.Email == email || account.EmailVerificado || !account.EmailDisputado || account.FechaUltimaSincronizacion != nil {
		return nil
	}
	if registered, err := OnlyRegistered(ctx, tx.Client, account); err != nil || !registered {
		return err
	}
	if known, err := person.CustomersByEmail(ctx, tx.Client, account.OrganizacionID, []string{email}); err != nil || len(known) > 0 {
		return err
	}
	profile, err := person.LoadProfile(ctx, tx.Client, account.ID)
	if err != nil {
		return err
	}
	profile.Email = email
	return s.SetProfile(ctx, tx, by, account, profile)
}
