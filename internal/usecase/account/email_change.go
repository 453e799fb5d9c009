package account

import (
	"cmp"
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// emailChanges bounds the mail that one account can have sent to addresses of its choice.
var emailChanges = ratelimit.Rule{Name: "email change", Max: 10, Window: time.Hour}

// RequestEmailChange mails a link to the address that the caller wants. Nothing changes until it is used.
// Whether the address is taken shows in nothing that the caller can read: not the answer, its time, the log or the export.
func (s *Service) RequestEmailChange(ctx context.Context, by actor.Actor, email, plain string) error {
	email, err := text.ParseEmail(email)
	if err != nil {
		return err
	}
	if err := s.MayChangeEmail(ctx, by); err != nil {
		return err
	}
	seen, err := s.Sessions.ConfirmOwner(ctx, by, plain, audit.EmailChangeRequest)
	if err != nil {
		return err
	}
	if email == seen.Email {
		return fault.Invalid(fault.Malformed("email", i18n.T("Ya es el email de su cuenta", "Is already your account's email")))
	}
	if verdict, err := s.Throttle.Limiter.Take(ctx, emailChanges, seen.ID.String()); err != nil || !verdict.Allowed {
		return cmp.Or(err, verdict.Err())
	}
	defer limit.Unhurried(ctx)()
	return person.Change(ctx, s.DB, seen.ID, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if err := s.Sessions.RequireLive(ctx, tx, by); err != nil {
			return err
		}
		message, err := s.Links.ToChangeEmail(ctx, tx, by, account, email)
		if err != nil {
			return err
		}
		err = person.CheckFree(ctx, tx.Client, account.OrganizacionID, person.Profile{Email: email}, account.ID, s.Clock.Now())
		if err == nil {
			err = s.Mailer.Send(ctx, tx, account, message)
		}
		if err != nil && !fault.Is(err, fault.EmailAlreadyExists) {
			return err
		}
		return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.EmailChangeRequest, Account: account})
	})
}

// MayChangeEmail refuses staff, and a customer who must first prove their mailbox or sign in again.
func (s *Service) MayChangeEmail(ctx context.Context, by actor.Actor) error {
	account, err := person.Get(ctx, s.DB.Client, by.Account)
	if err != nil {
		return err
	}
	rules, err := s.Rules.For(account)
	switch {
	case err != nil:
		return err
	case account.ClienteID == nil:
		return askAnAdministrator()
	case person.Withholds(account):
		// Or a reset at the new mailbox would disclose what the shop knows of the old one's owner.
		return fault.Say(fault.Forbidden, i18n.T(
			"Antes confirme su email actual: elija una contraseña con la opción de contraseña olvidada",
			"First confirm your current email: choose a password with the forgotten password option"))
	case account.MfaActivo || rules.CustomersNeedMFA: // a required factor may be a passkey
		return s.Sessions.RequireFreshFactor(ctx, by)
	case account.PasswordHash == password.None:
		return s.Sessions.RequireFresh(ctx, by)
	}
	return nil
}

func askAnAdministrator() error {
	return fault.Say(fault.Forbidden, i18n.T("Pida a un administrador que cambie su email", "Ask an administrator to change your email"))
}

// CheckEmailLink returns the address that a link to confirm or undo a change would give its account. It spends nothing.
func (s *Service) CheckEmailLink(ctx context.Context, kind link.Kind, plain string) (email string, err error) {
	found, err := s.findLink(ctx, kind, plain)
	if err != nil {
		return "", err
	}
	if refusal := link.Refusal(found, s.Clock.Now()); refusal != nil {
		return "", refusal
	}
	return found.Email, nil
}

// ConfirmEmailChange spends the new mailbox's link, and mails the old one a link that undoes the change.
func (s *Service) ConfirmEmailChange(ctx context.Context, by actor.Actor, plain string) error {
	return s.spendEmailLink(ctx, by, link.EmailChange, plain, audit.EmailChange, func(tx *database.Tx, account *ent.CuentaUsuario, found *ent.TokenRecuperacion) error {
		entry, old := audit.Entry{Type: audit.EmailChange, Account: account}, account.Email
		if refusal := policy.Admit(account); refusal != nil {
			return s.Audit.Refuse(ctx, tx, by, entry, refusal)
		}
		if err := s.moveEmail(ctx, tx, account, found.Email); err != nil {
			return err
		}
		message, err := s.Links.ToRevertEmail(ctx, tx, by, account, old, found.FechaCreacion)
		if err != nil {
			return err
		}
		if err := s.Mailer.Send(ctx, tx, account, message); err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, by, entry)
	})
}

func (s *Service) spendEmailLink(
	ctx context.Context, by actor.Actor, kind link.Kind, plain string, event audit.Type,
	use func(*database.Tx, *ent.CuentaUsuario, *ent.TokenRecuperacion) error,
) error {
	found, err := s.findLink(ctx, kind, plain)
	if err != nil {
		return err
	}
	if found == nil {
		return s.Audit.RefuseAlone(ctx, by, audit.Entry{Type: event}, fault.New(fault.TokenInvalid))
	}
	return s.spendLink(ctx, by, found, event, func(tx *database.Tx, account *ent.CuentaUsuario) error { return use(tx, account, found) })
}

// moveEmail gives an account held by person.Lock an address whose mailbox has just been proved.
func (s *Service) moveEmail(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, email string) error {
	profile, err := person.LoadProfile(ctx, tx.Client, account.ID)
	if err != nil {
		return err
	}
	profile.Email = email
	if err := person.SaveProfile(ctx, tx, account, profile, s.Clock.Now()); err != nil {
		return err
	}
	if err := voidMailed(ctx, tx, account); err != nil {
		return err
	}
	return s.Events.Publish(ctx, tx, account.ID, webhook.EmailVerified{AccountID: account.ID, Email: email})
}

// voidMailed kills the links and codes that were sent before an account's email changed.
// Those that undo an earlier change live on, or a thief would only have to change it twice.
func voidMailed(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error {
	if err := link.Void(ctx, tx, account.ID, link.Reset, link.Verification, link.EmailChange); err != nil {
		return err
	}
	return challenge.Void(ctx, tx, account.ID)
}
