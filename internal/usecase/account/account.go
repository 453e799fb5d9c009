// Package account holds an account's life: registering, verifying the email,
// changing and recovering the password, and what staff can do to it.
package account

import (
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/password/guessable"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Service holds the use cases of accounts.
type Service struct {
	DB        *database.DB
	Clock     clock.Clock
	Rules     policy.Rules
	Hasher    *password.Hasher
	Guessable *guessable.Checker
	Throttle  *limit.Throttle
	Judge     *lockout.Judge
	Sessions  *session.Service
	Links     *link.Sender
	Roles     *role.Service
	Audit     *audit.Log
	Events    *webhook.Publisher
	Mailer    *notice.Mailer

	// ChangeEndsSessions ends a person's other sessions when they change their password.
	ChangeEndsSessions bool
	// PasskeyDomain is the one whose passkeys work here.
	PasskeyDomain string
	// RemoveSince removes, each for one kind, the ways in that an account held by person.Lock has gained since a time.
	RemoveSince []func(context.Context, *database.Tx, actor.Actor, *ent.CuentaUsuario, time.Time) error
	// DeactivatedAgain tells sync of a deactivation that changes nothing here, but may elsewhere.
	DeactivatedAgain func(context.Context, *database.Tx, *ent.CuentaUsuario) error
}

// Resolve turns an email or an id into an account's id, for staff who may read it.
func (s *Service) Resolve(ctx context.Context, by actor.Actor, emailOrID string) (uuid.UUID, error) {
	authority, err := access.Require(ctx, s.DB.Client, by, access.ReadAccounts, s.Clock.Now())
	if err != nil {
		return uuid.Nil, err
	}
	var name predicate.CuentaUsuario
	if id, err := uuid.Parse(strings.TrimSpace(emailOrID)); err == nil {
		name = cuentausuario.ID(id)
	} else if email, err := text.ParseEmail(emailOrID); err == nil {
		name = person.WithEmail(email)
	} else {
		return uuid.Nil, fault.Invalid(fault.Malformed("account", i18n.T("Debe ser un email o un id", "Must be an email or an id")))
	}
	account, err := person.Find(ctx, s.DB.Client, name)
	if err != nil {
		return uuid.Nil, err
	}
	if !authority.Reaches(account.OrganizacionID) {
		return uuid.Nil, fault.New(fault.AccountNotFound)
	}
	return account.ID, nil
}
