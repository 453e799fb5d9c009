package link

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// revertTTL is how long the old mailbox can undo a change of email. Until then nobody else can take its address.
const revertTTL = 7 * 24 * time.Hour

// ToChangeEmail stores a token that moves an account held by person.Lock to an address, in place of any older one.
// It returns the message for that address.
func (s *Sender) ToChangeEmail(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, email string) (mail.Message, error) {
	rules, err := s.Rules.For(account)
	if err != nil {
		return mail.Message{}, err
	}
	if err := Void(ctx, tx, account.ID, EmailChange); err != nil {
		return mail.Message{}, err
	}
	// As short-lived as a reset: either hands over the account.
	plain, row := s.create(tx, by, account.ID, EmailChange, rules.ResetTokenTTL)
	return mail.Message{Kind: mail.ConfirmEmail, To: email, Token: plain, ValidFor: rules.ResetTokenTTL}, row.SetEmail(email).Exec(ctx)
}

// ToRevertEmail stores a token that undoes a change which was asked for at a time, and returns the message for the old address.
func (s *Sender) ToRevertEmail(
	ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, old string, asked time.Time,
) (mail.Message, error) {
	plain, row := s.create(tx, by, account.ID, EmailRevert, revertTTL)
	return mail.Message{Kind: mail.RevertEmail, To: old, Token: plain, ValidFor: revertTTL, Detail: account.Email},
		row.SetEmail(old).SetDeshaceDesde(asked).Exec(ctx)
}

// VoidRevertsSince invalidates the tokens that would undo changes asked for since a time. They went to a thief's mailboxes.
func VoidRevertsSince(ctx context.Context, tx *database.Tx, account uuid.UUID, since time.Time) error {
	return tx.TokenRecuperacion.Update().Where(
		tokenrecuperacion.CuentaUsuarioID(account), tokenrecuperacion.DeshaceDesdeGTE(since),
		tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE),
	).SetEstado(tokenrecuperacion.EstadoINVALIDADO).Exec(ctx)
}

// NoteLeft remembers that an account left an address at another installation, which holds the token.
func (s *Sender) NoteLeft(ctx context.Context, tx *database.Tx, account uuid.UUID, old string) error {
	_, row := s.create(tx, actor.Actor{}, account, EmailRevert, revertTTL)
	return row.SetEmail(old).SetDeshaceDesde(s.Clock.Now()).SetEstado(tokenrecuperacion.EstadoINVALIDADO).Exec(ctx)
}

// LeftAt returns when an account left an address, if that can still be undone, and otherwise the zero time. It answers once.
func (s *Sender) LeftAt(ctx context.Context, tx *database.Tx, account uuid.UUID, email string) (time.Time, error) {
	now := s.Clock.Now()
	row, err := tx.TokenRecuperacion.Query().Where(
		tokenrecuperacion.CuentaUsuarioID(account), tokenrecuperacion.TipoTokenEQ(EmailRevert), tokenrecuperacion.Email(email),
		tokenrecuperacion.FechaUsoIsNil(), tokenrecuperacion.FechaExpiracionGT(now),
	).Order(tokenrecuperacion.ByID()).First(ctx)
	if err != nil {
		return time.Time{}, ent.MaskNotFound(err)
	}
	return *row.DeshaceDesde, Spend(ctx, tx, actor.Actor{}, row, now)
}

// LeftElsewhere reports whether NoteLeft was told of an address whose account may yet come back to it.
func (s *Sender) LeftElsewhere(ctx context.Context, db *ent.Client, email string) (bool, error) {
	return db.TokenRecuperacion.Query().Where(
		tokenrecuperacion.EmailIn(text.EmailSpellings(email)...), tokenrecuperacion.TipoTokenEQ(EmailRevert),
		tokenrecuperacion.IPSolicitudIsNil(), // nobody asked for it here
		tokenrecuperacion.FechaUsoIsNil(), tokenrecuperacion.FechaExpiracionGT(s.Clock.Now()),
	).Exist(ctx)
}
