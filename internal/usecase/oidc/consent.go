package oidc

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/consentimiento"
	"github.com/portero-auth/portero/internal/database"
)

func consentOf(ctx context.Context, db *ent.Client, account, app uuid.UUID) (*ent.Consentimiento, error) {
	given, err := db.Consentimiento.Query().Where(consentimiento.CuentaUsuarioID(account), consentimiento.AplicacionID(app)).Only(ctx)
	return given, ent.MaskNotFound(err)
}

// remember adds a request's scopes to what a person has allowed its app. Their account is held.
func (s *Service) remember(ctx context.Context, tx *database.Tx, account uuid.UUID, p *pending) error {
	given, err := consentOf(ctx, tx.Client, account, p.client.ID)
	if err != nil {
		return err
	}
	if given != nil {
		return tx.Consentimiento.UpdateOneID(given.ID).SetScopes(p.Scope.With(given.Scopes...).Names()).Exec(ctx)
	}
	return tx.Consentimiento.Create().SetCuentaUsuarioID(account).SetAplicacionID(p.client.ID).
		SetScopes(p.Scope.Names()).SetFechaCreacion(s.Clock.Now()).Exec(ctx)
}
