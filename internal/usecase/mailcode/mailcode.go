// Package mailcode signs customers in with a code that is mailed to them.
//
// Whoever asks gets a token, and the code works only with that token: reading someone's mail
// over their shoulder is not enough. The database has a hash of the two together, so a dump
// does not let the million codes be tried. Wrong codes count toward the lock as passwords do.
package mailcode

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"math/big"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// Method is the amr value of a mailed code.
const Method = "email"

const digits = 6

// Service holds the use cases of signing in by mail.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Throttle *limit.Throttle
	Judge    *lockout.Judge
	SignIn   *signin.Service
	Accounts *account.Service
	Audit    *audit.Log
	Mailer   *notice.Mailer
}

// Offered reports whether the tenant with this code, or else the request's, has turned codes on. Anyone may ask.
func (s *Service) Offered(ctx context.Context, by actor.Actor, tenantCode string) (bool, error) {
	tenant, err := policy.Tenant(ctx, s.DB.Client, tenantCode, by.Subdomain)
	if fault.Is(err, fault.ValidationFailed) {
		return false, nil
	}
	return err == nil && tenant.LoginPorEmail, err
}

// Request mails a code, and returns the token that goes with it. It answers alike,
// in result, time and rate limit, whether or not there is an account that can use one.
func (s *Service) Request(ctx context.Context, by actor.Actor, email string) (emailToken string, err error) {
	if email, err = text.ParseEmail(email); err != nil {
		return "", err
	}
	if err := s.Throttle.Take(ctx, by, limit.LinkRequest); err != nil {
		return "", err
	}
	defer limit.Unhurried(ctx)()

	perEmail := ratelimit.Rule{Name: "mailed code", Max: s.Throttle.Limits.CodesPerHour, Window: time.Hour}
	verdict, err := s.Throttle.Limiter.Take(ctx, perEmail, text.EmailKey(email))
	if err != nil || !verdict.Allowed {
		return "", cmp.Or(err, verdict.Err())
	}
	emailToken, _ = token.NewOpaque()
	return emailToken, s.DB.Tx(ctx, func(tx *database.Tx) error {
		owner, err := person.Find(ctx, tx.Client, person.WithEmail(email), tx.ForUpdate())
		if err != nil && !fault.Is(err, fault.AccountNotFound) {
			return err
		}
		entry := audit.Entry{Type: audit.CodeRequest, Account: owner, Attempted: email}
		if owner == nil {
			entry = entry.Failed(fault.AccountNotFound, "Cuenta inexistente")
		} else if cause := barred(owner); cause != "" {
			entry = entry.Failed(fault.Forbidden, cause)
		} else if err := s.send(ctx, tx, owner, emailToken); err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, by, entry)
	})
}

// barred is why an account cannot sign in by mail, or empty.
func barred(owner *ent.CuentaUsuario) (cause string) {
	switch tenant := owner.Edges.Organizacion; {
	case !tenant.LoginPorEmail:
		return "La organización no admite códigos por email"
	case owner.ClienteID == nil:
		return "Los empleados no entran con códigos por email"
	case person.Disabled(owner) || policy.Suspended(tenant.EstadoSuscripcion):
		return "Cuenta deshabilitada"
	}
	return ""
}

func (s *Service) send(ctx context.Context, tx *database.Tx, owner *ent.CuentaUsuario, emailToken string) error {
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return err
	}
	code := fmt.Sprintf("%0*d", digits, number.Int64())
	progress := challenge.Progress{Methods: []string{Method}, Binding: token.Hash(emailToken + code)}
	if err := challenge.Store(ctx, tx, emailToken, owner, challenge.MailedCode, progress, s.Clock.Now()); err != nil {
		return err
	}
	return s.Mailer.Send(ctx, tx, owner, mail.Message{Kind: mail.SignInCode, Token: code})
}
