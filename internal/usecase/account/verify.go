package account

import (
	"context"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
)

// Verification is what spending a verification token has proved.
type Verification struct {
	Email string
	// Registrant is that of the password which the account has now.
	Registrant Registrant
	// ResetToken is set if the account is left without a password. Its owner is mailed the same link, to choose one.
	ResetToken string
}

// VerifyEmail spends a verification token.
func (s *Service) VerifyEmail(ctx context.Context, by actor.Actor, plain string) (done Verification, err error) {
	found, err := s.findLink(ctx, link.Verification, plain)
	if err != nil {
		return done, err
	}
	if found == nil {
		return done, s.Audit.RefuseAlone(ctx, by, audit.Entry{Type: audit.EmailVerification}, fault.New(fault.TokenNotFound))
	}
	err = s.spendLink(ctx, by, found, audit.EmailVerification, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		if err = s.MarkVerified(ctx, tx, by, account); err == nil && account.PasswordHash == password.None {
			done.ResetToken, err = s.Links.Issue(ctx, tx, by, account, mail.ChoosePassword)
		}
		done.Email, done.Registrant = account.Email, registrantOf(account)
		return err
	})
	return done, err
}

// MarkVerified records that the owner of an account held by person.Lock has proved its mailbox.
func (s *Service) MarkVerified(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario) error {
	if err := person.Disclose(ctx, tx, account); err != nil {
		return err
	}
	return s.MarkVerifiedElsewhere(ctx, tx, by, account)
}

// MarkVerifiedElsewhere is MarkVerified on another installation's word, which discloses nothing of a known customer.
func (s *Service) MarkVerifiedElsewhere(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario) error {
	if account.EmailVerificado {
		return nil
	}
	if account.EmailDisputado && account.PasswordHash != password.None {
		// It may be the password of a stranger who registered the address first.
		if err := s.DropPassword(ctx, tx, account); err != nil {
			return err
		}
	}
	account.EmailVerificado = true
	if err := person.SaveState(ctx, tx, account, s.Clock.Now()); err != nil {
		return err
	}
	if err := link.Void(ctx, tx, account.ID, link.Verification); err != nil {
		return err
	}
	if err := s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.EmailVerification, Account: account}); err != nil {
		return err
	}
	return s.Events.Publish(ctx, tx, account.ID, webhook.EmailVerified{AccountID: account.ID, Email: account.Email})
}

// findLink returns a token's row, or nil if it is well formed but unknown.
func (s *Service) findLink(ctx context.Context, kind link.Kind, plain string) (*ent.TokenRecuperacion, error) {
	if plain == "" {
		return nil, fault.Invalid(fault.Required("token"))
	}
	if !token.WellFormed(plain) {
		return nil, fault.New(fault.TokenInvalid)
	}
	return link.Find(ctx, s.DB.Client, kind, plain)
}

// spendLink spends a token and runs use in one transaction. The token is read again with
// its account held, so that of several parallel uses one succeeds.
func (s *Service) spendLink(
	ctx context.Context, by actor.Actor, found *ent.TokenRecuperacion, event audit.Type,
	use func(tx *database.Tx, account *ent.CuentaUsuario) error,
) error {
	return s.DB.Tx(ctx, func(tx *database.Tx) error {
		account, err := person.Lock(ctx, tx, found.CuentaUsuarioID)
		if err != nil {
			return err
		}
		row, err := tx.TokenRecuperacion.Get(ctx, found.ID)
		if ent.MaskNotFound(err) != nil {
			return err
		}
		now := s.Clock.Now()
		if refusal := link.Refusal(row, now); refusal != nil {
			return s.Audit.Refuse(ctx, tx, by, audit.Entry{Type: event, Account: account}, refusal)
		}
		if err := link.Spend(ctx, tx, by, row, now); err != nil {
			return err
		}
		return use(tx, account)
	})
}
