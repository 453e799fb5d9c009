package session

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/actor"
	"github.com/portero-auth/portero/internal/audit"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/fault"
	"github.com/portero-auth/portero/internal/i18n"
	"github.com/portero-auth/portero/internal/person"
	"github.com/portero-auth/portero/internal/policy"
	"github.com/portero-auth/portero/internal/token"
	"github.com/portero-auth/portero/internal/webhook"
)

// The bounds of an Idempotency-Key. A short one could be guessed by a thief.
const (
	minIdempotencyKey = 16
	maxIdempotencyKey = 255
)

// presented is a refresh token as a request brought it.
type presented struct {
	hash string
	// retryHash binds the request's Idempotency-Key to this token. It is empty without a key.
	retryHash string
}

// Refresh exchanges a refresh token for a new pair. Of any parallel uses of one
// token, one wins; see reuse.go for what the others are told.
func (s *Service) Refresh(ctx context.Context, by actor.Actor, refreshToken, idempotencyKey string) (Tokens, error) {
	if refreshToken == "" {
		return Tokens{}, fault.Invalid(fault.Required("refresh_token"))
	}
	if !token.WellFormed(refreshToken) {
		return Tokens{}, fault.New(fault.SessionInvalid)
	}
	in := presented{hash: token.Hash(refreshToken)}
	if length := len(idempotencyKey); length > maxIdempotencyKey {
		return Tokens{}, fault.Invalid(fault.TooLong("Idempotency-Key", maxIdempotencyKey))
	} else if length >= minIdempotencyKey {
		// Hashed with the token, so that a dump gives nothing to test guesses at the key against.
		in.retryHash = token.Hash(refreshToken + idempotencyKey)
	}

	var grant Grant
	err := s.DB.Tx(ctx, func(tx *database.Tx) error {
		row, err := tx.SesionUsuario.Query().Where(sesionusuario.RefreshTokenHash(in.hash), tx.ForUpdate()).Only(ctx)
		if ent.IsNotFound(err) {
			grant, err = s.reuse(ctx, tx, by, in)
			return err
		}
		if err != nil {
			return fmt.Errorf("find the session: %w", err)
		}
		account, err := person.Get(ctx, tx.Client, row.CuentaUsuarioID)
		if err != nil {
			return err
		}
		grant, _, err = s.rotate(ctx, tx, by, account, row, in.retryHash)
		return err
	})
	if err != nil {
		return Tokens{}, err
	}
	return s.Issue(grant)
}

// rotate gives a locked session a new refresh token, and remembers the one it replaces as spent.
func (s *Service) rotate(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, row *ent.SesionUsuario, retryHash string,
) (grant Grant, newHash string, err error) {
	rules, err := s.Rules.For(account)
	if err != nil {
		return Grant{}, "", err
	}
	now, entry := s.Clock.Now(), refreshEntry(account, row)
	if err := s.checkRefreshable(ctx, tx, by, entry, row, rules); err != nil {
		return Grant{}, "", err
	}
	windowStart, uses := now, int32(1)
	if start := row.VentanaInicio; start != nil && now.Before(start.Add(time.Hour)) {
		windowStart, uses = *start, row.VentanaUsos+1
	}
	if int(uses) > s.RefreshesPerHour {
		return Grant{}, "", fault.Retry(fault.RateLimitExceeded, windowStart.Add(time.Hour).Sub(now))
	}

	grant, newHash = newGrant(account, strings.Fields(row.Amr), rules, now)
	grant.claims.Session = row.ID
	update := tx.SesionUsuario.Update().Where(sesionusuario.ID(row.ID)).
		SetRefreshTokenHash(newHash).SetFechaUltimoUso(now).SetFechaExpiracion(grant.sessionEnd).AddUsoCount(1).
		SetVentanaInicio(windowStart).SetVentanaUsos(uses)
	// A tenant that shortens its lifetimes does not shorten the tokens already out.
	if row.AccesoHasta == nil || row.AccesoHasta.Before(grant.claims.ExpiresAt) {
		update.SetAccesoHasta(grant.claims.ExpiresAt)
	}
	if err := update.Exec(ctx); err != nil {
		return Grant{}, "", fmt.Errorf("rotate the refresh token: %w", err)
	}
	spent := tx.TokenGastado.Create().SetID(row.RefreshTokenHash).SetSesionUsuarioID(row.ID).SetFechaRotacion(now)
	if retryHash != "" {
		spent.SetIdempotenciaHash(retryHash).SetSucesorHash(newHash)
	}
	if err := spent.Exec(ctx); err != nil {
		return Grant{}, "", fmt.Errorf("remember the spent token: %w", err)
	}
	if err := s.Audit.Record(ctx, tx, by, entry); err != nil {
		return Grant{}, "", err
	}
	return grant, newHash, s.Events.Publish(ctx, tx, account.ID, webhook.TokenRefreshed{AccountID: account.ID, SessionID: row.ID})
}

func refreshEntry(account *ent.CuentaUsuario, row *ent.SesionUsuario) audit.Entry {
	return audit.Entry{Type: audit.Refresh, Account: account, Meta: audit.Metadata{Session: row.ID}}
}

// checkRefreshable returns a recorded refusal unless the session may go on.
func (s *Service) checkRefreshable(
	ctx context.Context, tx *database.Tx, by actor.Actor, entry audit.Entry, row *ent.SesionUsuario, rules config.Policy,
) error {
	if err := s.checkLive(ctx, tx, by, entry, row); err != nil {
		return err
	}
	if refusal := policy.Admit(entry.Account); refusal != nil {
		return s.Audit.Refuse(ctx, tx, by, entry, refusal)
	}
	// No temp_token comes with this one: a refresh token must not be enough to set a password.
	if slices.Contains(strings.Fields(row.Amr), MethodPassword) && policy.PasswordExpired(rules, entry.Account, s.Clock.Now()) {
		return s.Audit.Refuse(ctx, tx, by, entry, fault.New(fault.PasswordChangeRequired))
	}
	return nil
}

// checkLive returns a recorded refusal if the session has ended or run out.
func (s *Service) checkLive(ctx context.Context, tx *database.Tx, by actor.Actor, entry audit.Entry, row *ent.SesionUsuario) error {
	if row.Estado == sesionusuario.EstadoREVOCADA {
		entry.Cause = "Sesión revocada"
		return s.Audit.Refuse(ctx, tx, by, entry, fault.New(fault.SessionInvalid))
	}
	if row.Estado == sesionusuario.EstadoACTIVA {
		if row.FechaExpiracion.After(s.Clock.Now()) {
			return nil
		}
		row.Edges.Cuenta = entry.Account
		if err := s.expire(ctx, tx, row); err != nil {
			return err
		}
	}
	if err := s.Audit.Record(ctx, tx, by, entry.Failed(fault.TokenExpired, "Sesión expirada")); err != nil {
		return err
	}
	return database.Keep(fault.Say(fault.SessionInvalid, i18n.T("Sesión expirada", "Session expired")))
}
