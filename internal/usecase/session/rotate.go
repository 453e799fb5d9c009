package session

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// plan works out what refreshing a live session writes, or why it may not be refreshed. Most sessions need no read for it.
func (s *Service) plan(
	ctx context.Context, db *ent.Client, by actor.Actor, account *ent.CuentaUsuario, row *ent.SesionUsuario, in presented,
) (Grant, query.Rotation, error) {
	rules, err := s.Rules.For(account)
	if err != nil {
		return Grant{}, query.Rotation{}, err
	}
	now := s.Clock.Now()
	grant, newHash := newGrant(account, row, rules, now)
	rotation := query.Rotation{Session: row.ID, OldHash: row.RefreshTokenHash, RetryHash: in.retryHash, At: now, WindowStart: now, WindowUses: 1}
	if start := row.VentanaInicio; start != nil && now.Before(start.Add(time.Hour)) {
		rotation.WindowStart, rotation.WindowUses = *start, int(row.VentanaUsos)+1
	}
	switch refusal := policy.Admit(account); {
	case refusal != nil:
		return Grant{}, rotation, refusal
	case !grant.sessionEnd.After(now): // its lifetime was shortened after it began
		return Grant{}, rotation, expired()
	case slices.Contains(grant.claims.Methods, MethodPassword) && policy.PasswordExpired(rules, account, now):
		// No temp_token comes with this one: a refresh token must not be enough to set a password.
		return Grant{}, rotation, fault.New(fault.PasswordChangeRequired)
	case rotation.WindowUses > s.RefreshesPerHour:
		return Grant{}, rotation, fault.Retry(fault.RateLimitExceeded, rotation.WindowStart.Add(time.Hour).Sub(now))
	}

	if !scope.Set(row.Scope).Covers(in.narrowed) {
		return Grant{}, rotation, fault.Invalid(fault.Malformed("scope", i18n.T("Pide más de lo concedido", "Asks for more than was granted")))
	}
	if err := empower(ctx, db, &grant.claims, account, row, in.app, cmp.Or(in.narrowed, scope.Set(row.Scope))); err != nil {
		return Grant{}, rotation, err
	}
	if in.app.Confidential {
		newHash = row.RefreshTokenHash
	}
	rotation.NewHash, rotation.SessionEnd, rotation.AccessEnd = newHash, grant.sessionEnd, grant.claims.ExpiresAt
	// A tenant that shortens its lifetimes does not shorten the tokens already out.
	if row.AccesoHasta != nil && row.AccesoHasta.After(rotation.AccessEnd) {
		rotation.AccessEnd = *row.AccesoHasta
	}
	rotation.Audit, err = s.Audit.Row(by, refreshEntry(account, row))
	return grant, rotation, err
}

// apply writes a rotation and its event. It is false if the token was no longer current.
func (s *Service) apply(ctx context.Context, tx *database.Tx, rotation query.Rotation) (bool, error) {
	if done, err := query.Rotate(ctx, tx, rotation); !done {
		return false, err
	}
	account := *rotation.Audit.CuentaUsuarioID
	return true, s.Events.Publish(ctx, tx, account, webhook.TokenRefreshed{AccountID: account, SessionID: rotation.Session})
}

// rotate gives a live, locked session a new refresh token, or records why not.
func (s *Service) rotate(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, row *ent.SesionUsuario, in presented,
) (grant Grant, newHash string, err error) {
	grant, rotation, err := s.plan(ctx, tx.Client, by, account, row, in)
	// A client over its limit is not recorded at each try, or the limit would protect nothing.
	if refusal, refused := fault.As(err); refused && refusal.Code != fault.RateLimitExceeded {
		return Grant{}, "", s.Audit.Refuse(ctx, tx, by, refreshEntry(account, row), refusal)
	}
	if err != nil {
		return Grant{}, "", err
	}
	done, err := s.apply(ctx, tx, rotation)
	if err == nil && !done {
		err = errors.New("a session changed while it was locked")
	}
	return grant, rotation.NewHash, err
}
