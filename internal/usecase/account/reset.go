package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// CheckResetLink returns the email of a reset token's account, or why the token is no
// good. It spends nothing: mail scanners open links too.
func (s *Service) CheckResetLink(ctx context.Context, plain string) (email string, err error) {
	found, err := s.findLink(ctx, link.Reset, plain)
	if err != nil {
		return "", err
	}
	if refusal := link.Refusal(found, s.Clock.Now()); refusal != nil {
		return "", refusal
	}
	account, err := person.Get(ctx, s.DB.Client, found.CuentaUsuarioID)
	if err != nil {
		return "", err
	}
	return account.Email, nil
}

// ResetPassword spends a reset token on a new password, and ends every session.
// A password that is refused leaves the token good for another try.
func (s *Service) ResetPassword(ctx context.Context, by actor.Actor, plain, newPassword string) error {
	found, err := s.findLink(ctx, link.Reset, plain)
	if err != nil {
		return err
	}
	attempt := audit.Entry{Type: audit.Reset}
	if found != nil {
		if attempt.Account, err = person.Get(ctx, s.DB.Client, found.CuentaUsuarioID); err != nil {
			return err
		}
	}
	if refusal := link.Refusal(found, s.Clock.Now()); refusal != nil {
		return s.Audit.RefuseAlone(ctx, by, attempt, refusal)
	}
	if err := password.Check("new_password", newPassword); err != nil {
		return err
	}
	hash, err := s.hashIfFresh(ctx, by, attempt, newPassword)
	if fault.Is(err, fault.PasswordReused) {
		// A parallel use of this token may just have set this very password.
		if _, spent := s.CheckResetLink(ctx, plain); spent != nil {
			return spent
		}
	}
	if err != nil {
		return err
	}
	return s.spendLink(ctx, by, found, audit.Reset, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		return s.applyReset(ctx, tx, by, account, hash)
	})
}

func (s *Service) applyReset(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, hash string) error {
	// The link came by mail, which proves the mailbox.
	if err := s.MarkVerified(ctx, tx, by, account); err != nil {
		return err
	}
	if err := s.Judge.LiftOnReset(ctx, tx, by, account, session.ReasonPasswordReset); err != nil {
		return err
	}
	if err := s.setPassword(ctx, tx, account, hash); err != nil {
		return err
	}
	if err := s.askForReview(ctx, tx, account.ID); err != nil {
		return err
	}
	ended, err := s.Sessions.EndAll(ctx, tx, by, account, session.ReasonPasswordReset, uuid.Nil)
	if err != nil {
		return err
	}
	entry := audit.Entry{Type: audit.Reset, Account: account, Meta: audit.Metadata{SessionsEnded: &ended}}
	if err := s.Audit.Record(ctx, tx, by, entry); err != nil {
		return err
	}
	return s.Events.Publish(ctx, tx, account.ID,
		webhook.PasswordRecovered{AccountID: account.ID, IP: by.Address()},
		webhook.PasswordChanged{AccountID: account.ID, Kind: webhook.ChangeRecovery})
}
