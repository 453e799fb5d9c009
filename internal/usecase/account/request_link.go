package account

import (
	"cmp"
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// linkRequest is one kind of request for a mailed link.
type linkRequest struct {
	purpose mail.Kind
	limit   ratelimit.Rule
	event   audit.Type
	// pointless is why an existing account gets no mail, or empty.
	pointless func(*ent.CuentaUsuario) string
}

// ForgotPassword mails a reset link, if the email is an account's.
func (s *Service) ForgotPassword(ctx context.Context, by actor.Actor, email string) error {
	return s.requestLink(ctx, by, email, linkRequest{
		purpose: mail.Reset, event: audit.ResetRequest,
		limit: ratelimit.Rule{Name: "recovery", Max: s.Throttle.Limits.RecoveryPerHour, Window: time.Hour},
		pointless: func(account *ent.CuentaUsuario) (cause string) {
			if account.EsEliminado {
				return "Cuenta eliminada"
			}
			return ""
		},
	})
}

// ResendVerification mails a new verification link, if the email is an unverified account's.
func (s *Service) ResendVerification(ctx context.Context, by actor.Actor, email string) error {
	return s.requestLink(ctx, by, email, linkRequest{
		purpose: mail.Verify, event: audit.VerificationResend,
		limit: ratelimit.Rule{Name: "verification", Max: s.Throttle.Limits.VerificationPerDay, Window: 24 * time.Hour},
		pointless: func(account *ent.CuentaUsuario) (cause string) {
			switch {
			case account.EmailVerificado:
				return "Email ya verificado"
			case person.Disabled(account):
				return "Cuenta deshabilitada"
			}
			return ""
		},
	})
}

// requestLink answers alike, in result, time and rate limit, whether or not the account exists.
func (s *Service) requestLink(ctx context.Context, by actor.Actor, email string, request linkRequest) error {
	email, err := text.ParseEmail(email)
	if err != nil {
		return err
	}
	if err := s.Throttle.Take(ctx, by, limit.LinkRequest); err != nil {
		return err
	}
	defer limit.Unhurried(ctx)()

	verdict, err := s.Throttle.Limiter.Take(ctx, request.limit, text.EmailKey(email))
	if err != nil {
		return err
	}
	if verdict.Allowed || verdict.FirstRefusal {
		err = s.DB.Tx(ctx, func(tx *database.Tx) error { return s.sendLink(ctx, tx, by, email, request, verdict.Allowed) })
	}
	return cmp.Or(err, verdict.Err())
}

func (s *Service) sendLink(ctx context.Context, tx *database.Tx, by actor.Actor, email string, request linkRequest, allowed bool) error {
	account, err := person.Find(ctx, tx.Client, person.WithEmail(email), tx.ForUpdate())
	if err != nil && !fault.Is(err, fault.AccountNotFound) {
		return err
	}
	entry := audit.Entry{Type: request.event, Account: account, Attempted: email}
	switch {
	case !allowed:
		entry = entry.Failed(fault.RateLimitExceeded, "Límite de solicitudes")
	case account == nil:
		entry = entry.Failed(fault.AccountNotFound, "Cuenta inexistente")
	case request.pointless(account) != "":
		entry = entry.Failed(fault.Conflict, request.pointless(account))
	default:
		if err := s.respell(ctx, tx, by, account, email); err != nil {
			return err
		}
		if err := s.Links.Send(ctx, tx, by, account, request.purpose); err != nil {
			return err
		}
	}
	return s.Audit.Record(ctx, tx, by, entry)
}
