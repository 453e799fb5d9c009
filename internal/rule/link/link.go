// Package link issues and spends the tokens that travel in mailed links.
//
// A token is PENDIENTE until it is spent (USADO), runs out (EXPIRADO), or a newer
// token or a new password makes it void (INVALIDADO). Only its hash is stored.
package link

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Kind is what a token is good for.
type Kind = tokenrecuperacion.TipoToken

// The kinds of token.
const (
	Verification = tokenrecuperacion.TipoTokenVERIFICACION_EMAIL
	Reset        = tokenrecuperacion.TipoTokenRECUPERACION_PASSWORD
	EmailChange  = tokenrecuperacion.TipoTokenCAMBIO_EMAIL
	EmailRevert  = tokenrecuperacion.TipoTokenREVERSION_EMAIL
)

// invitationTTL is longer than a reset's: nobody is waiting for an invitation.
const invitationTTL = 7 * 24 * time.Hour

// Sender mails links.
type Sender struct {
	Clock  clock.Clock
	Rules  policy.Rules
	Mailer *notice.Mailer
}

// Send mails a new link to an account held by person.Lock, and voids its older ones of the
// same kind. The purpose is mail.Verify; any other, such as mail.Invite, is a reset.
func (s *Sender) Send(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, purpose mail.Kind) error {
	_, err := s.Issue(ctx, tx, by, account, purpose)
	return err
}

// Issue is Send for a caller who has just proved the mailbox, and so may have the token at once.
func (s *Sender) Issue(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, purpose mail.Kind) (string, error) {
	rules, err := s.Rules.For(account)
	if err != nil {
		return "", err
	}
	kind, ttl := Reset, rules.ResetTokenTTL
	switch purpose {
	case mail.Verify:
		kind, ttl = Verification, rules.VerifyTokenTTL
	case mail.Invite:
		ttl = invitationTTL
	}
	if err := Void(ctx, tx, account.ID, kind); err != nil {
		return "", err
	}
	plain, row := s.create(tx, by, account.ID, kind, ttl)
	if err := row.Exec(ctx); err != nil {
		return "", fmt.Errorf("store the mailed token: %w", err)
	}
	return plain, s.Mailer.Send(ctx, tx, account, mail.Message{Kind: purpose, Token: plain, ValidFor: ttl})
}

// create makes a token, and its row for the caller to add to and store.
func (s *Sender) create(tx *database.Tx, by actor.Actor, account uuid.UUID, kind Kind, ttl time.Duration) (string, *ent.TokenRecuperacionCreate) {
	plain, hash := token.NewOpaque()
	now := s.Clock.Now()
	return plain, tx.TokenRecuperacion.Create().SetCuentaUsuarioID(account).SetTipoToken(kind).SetTokenHash(hash).
		SetFechaCreacion(now).SetFechaExpiracion(now.Add(ttl)).SetNillableIPSolicitud(text.OrNil(by.Address()))
}

// Void invalidates an account's pending tokens of these kinds.
func Void(ctx context.Context, tx *database.Tx, account uuid.UUID, kinds ...Kind) error {
	return tx.TokenRecuperacion.Update().Where(
		tokenrecuperacion.CuentaUsuarioID(account),
		tokenrecuperacion.TipoTokenIn(kinds...),
		tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE),
	).SetEstado(tokenrecuperacion.EstadoINVALIDADO).Exec(ctx)
}

// Find returns the row of a token, or nil if there is none of that kind.
func Find(ctx context.Context, db *ent.Client, kind Kind, plain string) (*ent.TokenRecuperacion, error) {
	row, err := db.TokenRecuperacion.Query().
		Where(tokenrecuperacion.TokenHash(token.Hash(plain)), tokenrecuperacion.TipoTokenEQ(kind)).Only(ctx)
	return row, ent.MaskNotFound(err)
}

// Refusal says why a token cannot be spent, or is nil.
func Refusal(row *ent.TokenRecuperacion, now time.Time) *fault.Error {
	switch {
	case row == nil || row.Estado == tokenrecuperacion.EstadoINVALIDADO:
		return fault.New(fault.TokenInvalid)
	case row.Estado == tokenrecuperacion.EstadoUSADO:
		return fault.New(fault.TokenAlreadyUsed)
	case row.Estado == tokenrecuperacion.EstadoEXPIRADO || !row.FechaExpiracion.After(now):
		return fault.New(fault.TokenExpired)
	}
	return nil
}

// Spend marks a token as used. Its account must be locked since before the row was read.
func Spend(ctx context.Context, tx *database.Tx, by actor.Actor, row *ent.TokenRecuperacion, now time.Time) error {
	return tx.TokenRecuperacion.Update().Where(tokenrecuperacion.ID(row.ID)).
		SetEstado(tokenrecuperacion.EstadoUSADO).SetFechaUso(now).SetNillableIPUso(text.OrNil(by.Address())).Exec(ctx)
}
