package session

import (
	"cmp"
	"context"
	"fmt"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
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
	// app is who presents it, and narrowed the part of its scope that it wants, or empty for all.
	app      App
	narrowed scope.Set
}

// Refresh exchanges a refresh token for a new pair. Of any parallel uses of one
// token, one wins; see reuse.go for what the others are told.
func (s *Service) Refresh(ctx context.Context, by actor.Actor, refreshToken, idempotencyKey string) (Tokens, error) {
	return s.RefreshFor(ctx, by, App{}, "", refreshToken, idempotencyKey)
}

// RefreshFor is Refresh for an app, to which any token but its own is unknown.
func (s *Service) RefreshFor(ctx context.Context, by actor.Actor, app App, narrowed scope.Set, refreshToken, idempotencyKey string) (Tokens, error) {
	if refreshToken == "" {
		return Tokens{}, fault.Invalid(fault.Required("refresh_token"))
	}
	if !token.WellFormed(refreshToken) {
		return Tokens{}, fault.New(fault.SessionInvalid)
	}
	in := presented{hash: token.Hash(refreshToken), app: app, narrowed: narrowed}
	if length := len(idempotencyKey); length > maxIdempotencyKey {
		return Tokens{}, fault.Invalid(fault.TooLong("Idempotency-Key", maxIdempotencyKey))
	} else if length >= minIdempotencyKey {
		// Hashed with the token, so that a dump gives nothing to test guesses at the key against.
		in.retryHash = token.Hash(refreshToken + idempotencyKey)
	}

	tokens, done, err := s.refreshUnlocked(ctx, by, in)
	if err == nil && !done {
		tokens, err = s.refreshLocked(ctx, by, in)
	}
	if err == nil && app.Confidential {
		tokens.Refresh = refreshToken
	}
	return tokens, err
}

// refreshUnlocked serves the usual case with one read and one write. The write takes effect
// only if the token is still the session's current one, which settles a race with no lock.
// Anything unusual is left undone, for refreshLocked to explain and record.
func (s *Service) refreshUnlocked(ctx context.Context, by actor.Actor, in presented) (tokens Tokens, done bool, err error) {
	row, err := s.Rows.ByHash(ctx, in.hash)
	if err != nil || !isLive(row, s.Clock.Now()) || appOf(row) != in.app.ID {
		return Tokens{}, false, err
	}
	grant, rotation, err := s.plan(ctx, s.DB.Client, by, row.Edges.Cuenta, row, in)
	if _, refused := fault.As(err); refused && !fault.Is(err, fault.RateLimitExceeded) {
		return Tokens{}, false, nil
	} else if err != nil {
		return Tokens{}, false, err
	}

	// The token is signed while the commit waits for the disk, and handed out only after it.
	var unsigned error
	done, err = s.commit(ctx, rotation, func() { tokens, unsigned = s.Issue(grant) })
	if err := cmp.Or(err, unsigned); err != nil || !done {
		return Tokens{}, false, err
	}
	return tokens, true, nil
}

// commit stores a rotation. It shares a statement with others, unless an event must go in its transaction.
func (s *Service) commit(ctx context.Context, rotation query.Rotation, sign func()) (done bool, err error) {
	if !s.Events.Wants(webhook.TokenRefreshed{}) {
		return s.Rows.Rotate(ctx, rotation, sign)
	}
	sign()
	err = s.DB.Tx(ctx, func(tx *database.Tx) (err error) {
		done, err = s.apply(ctx, tx, rotation)
		return err
	})
	return done, err
}

func (s *Service) refreshLocked(ctx context.Context, by actor.Actor, in presented) (Tokens, error) {
	var grant Grant
	err := s.DB.Tx(ctx, func(tx *database.Tx) error {
		row, err := tx.SesionUsuario.Query().Where(sesionusuario.RefreshTokenHash(in.hash), ofApp(in.app.ID), tx.ForUpdate()).Only(ctx)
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
		if err := s.checkLive(ctx, tx, by, refreshEntry(account, row), row); err != nil {
			return err
		}
		grant, _, err = s.rotate(ctx, tx, by, account, row, in)
		return err
	})
	if err != nil {
		return Tokens{}, err
	}
	return s.Issue(grant)
}

func refreshEntry(account *ent.CuentaUsuario, row *ent.SesionUsuario) audit.Entry {
	return audit.Entry{Type: audit.Refresh, Account: account, Meta: audit.Metadata{Session: row.ID}}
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
	return database.Keep(expired())
}

func expired() *fault.Error {
	return fault.Say(fault.SessionInvalid, i18n.T("Sesión expirada", "Session expired"))
}
