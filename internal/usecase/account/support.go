package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// SendVerification mails a new verification link at the request of staff. It goes to the account's own
// address, so it needs no more than unlocking does, and no stranger can have used up its limit.
func (s *Service) SendVerification(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.UnlockAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		switch {
		case account.EmailVerificado:
			return fault.Say(fault.Conflict, i18n.T("El email ya está verificado", "The email is already verified"))
		case person.Disabled(account):
			return activateFirst()
		}
		return s.mailLink(ctx, tx, by, account, mail.Verify, audit.VerificationResend)
	})
}

// SendReset is SendVerification for a link to choose a new password. The old one works until the link is used.
func (s *Service) SendReset(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.UnlockAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if person.Disabled(account) {
			return activateFirst()
		}
		return s.mailLink(ctx, tx, by, account, mail.Reset, audit.ResetRequest)
	})
}

// Verify marks an email as verified on the word of staff. An owner who is left with no password,
// as when the address was registered twice, is mailed a link to choose one.
func (s *Service) Verify(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.EditAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if account.EmailVerificado {
			return nil
		}
		if err := access.MayTakeOver(ctx, tx.Client, by, account, s.Clock.Now()); err != nil {
			return err
		}
		if err := s.MarkVerified(ctx, tx, by, account); err != nil || account.PasswordHash != password.None || person.Disabled(account) {
			return err
		}
		return s.Links.Send(ctx, tx, by, account, mail.ChoosePassword)
	})
}

func (s *Service) mailLink(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, purpose mail.Kind, event audit.Type) error {
	if err := s.Links.Send(ctx, tx, by, account, purpose); err != nil {
		return err
	}
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: event, Account: account})
}

func activateFirst() error {
	return fault.Say(fault.Conflict, i18n.T("La cuenta está desactivada; actívela primero", "The account is deactivated; activate it first"))
}
