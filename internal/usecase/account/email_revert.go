package account

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
)

const reasonReverted = "Cambio de email revertido"

// RevertEmailChange spends the old mailbox's link: the account gets that address back, and loses whatever
// would let a thief in again. It mails a link to choose a password, and returns that link's token.
func (s *Service) RevertEmailChange(ctx context.Context, by actor.Actor, plain string) (resetToken string, err error) {
	err = s.spendEmailLink(ctx, by, link.EmailRevert, plain, audit.EmailRevert, func(tx *database.Tx, account *ent.CuentaUsuario, found *ent.TokenRecuperacion) error {
		// No account can have taken the address, but the shop may since have sold to it as to a guest.
		err := tx.Cliente.Update().Where(cliente.OrganizacionID(account.OrganizacionID), cliente.Email(found.Email), cliente.TieneCuenta(false)).
			ClearEmail().Exec(ctx)
		if err != nil {
			return err
		}
		if err := s.moveEmail(ctx, tx, account, found.Email); err != nil {
			return err
		}
		if err := s.DropPassword(ctx, tx, account); err != nil {
			return err
		}
		if err := s.shutOut(ctx, tx, by, account, *found.DeshaceDesde); err != nil {
			return err
		}
		resetToken, err = s.Links.Issue(ctx, tx, by, account, mail.EmailRestored)
		return err
	})
	return resetToken, err
}

// shutOut ends an account's sessions, and removes the ways in that it has gained since a time.
func (s *Service) shutOut(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, since time.Time) error {
	if err := link.VoidRevertsSince(ctx, tx, account.ID, since); err != nil {
		return err
	}
	for _, remove := range s.RemoveSince {
		if err := remove(ctx, tx, by, account, since); err != nil {
			return err
		}
	}
	ended, err := s.Sessions.EndAll(ctx, tx, by, account, reasonReverted, uuid.Nil)
	if err != nil {
		return err
	}
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.EmailRevert, Account: account, Meta: audit.Metadata{SessionsEnded: &ended}})
}

// FollowProfile is SetProfile on another installation's word. Sync does not say why an email changed, so one that
// comes back within the days of an undo is taken for one: whoever held the other mailbox may have got in here too.
func (s *Service) FollowProfile(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, profile person.Profile) error {
	old := account.Email
	if err := s.SetProfile(ctx, tx, by, account, profile); err != nil || old == account.Email || account.ClienteID == nil {
		return err
	}
	left, err := s.Links.LeftAt(ctx, tx, account.ID, account.Email)
	if err != nil {
		return err
	}
	if left.IsZero() {
		return s.Links.NoteLeft(ctx, tx, account.ID, old)
	}
	if changed := account.UltimoCambioPassword; changed != nil && !changed.Before(left) {
		if err := s.DropPassword(ctx, tx, account); err != nil {
			return err
		}
	}
	return s.shutOut(ctx, tx, by, account, left)
}
