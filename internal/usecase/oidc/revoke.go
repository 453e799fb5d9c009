package oidc

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Revoke ends the session of one of the app's tokens, be it a refresh token or an access token (RFC 7009).
// A token that is no good already is no error.
func (s *Service) Revoke(ctx context.Context, from Caller) error {
	raw, err := from.require("token")
	if err != nil {
		return err
	}
	named, err := s.sessionOf(ctx, raw)
	switch {
	case ent.IsNotFound(err), fault.Is(err, fault.Unauthenticated):
		return nil
	case err != nil:
		return err
	case named.App != from.client.ID:
		return refuse(InvalidGrant, "the token was not issued to this app")
	case named.Account == uuid.Nil:
		return refuse(UnsupportedTokenType, "an app's own tokens are revoked together, by rotating its secret with no overlap")
	}
	return s.end(ctx, from.by, named, audit.SessionRevocation, session.ReasonByApp)
}

func (s *Service) sessionOf(ctx context.Context, raw string) (token.AppSession, error) {
	if !token.WellFormed(raw) {
		claims, err := s.Keys.Verify(ctx, raw)
		return token.AppSession{App: claims.App, Account: claims.Account, Session: claims.Session}, err
	}
	row, err := s.Sessions.NamedBy(ctx, raw)
	if err != nil {
		return token.AppSession{}, err
	}
	return token.AppSession{App: *cmp.Or(row.AplicacionID, &uuid.Nil), Account: row.CuentaUsuarioID, Session: row.ID}, nil
}

// end ends a session, if it is still live. Anyone who kept a dead token can ask, so that takes no lock.
func (s *Service) end(ctx context.Context, by actor.Actor, named token.AppSession, kind audit.Type, reason string) error {
	if live, err := s.DB.SesionUsuario.Query().Where(sesionusuario.ID(named.Session), session.Live(s.Clock.Now())).Exist(ctx); !live {
		return err
	}
	by.Account = named.Account
	err := person.Change(ctx, s.DB, named.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		_, err := s.Sessions.EndOne(ctx, tx, by, account, named.Session, kind, reason)
		return err
	})
	if fault.Is(err, fault.AccountNotFound) {
		return nil
	}
	return err
}
