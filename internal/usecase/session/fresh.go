package session

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// FreshFor is how long a sign-in stands in for the password of someone who has none.
const FreshFor = 10 * time.Minute

// StaleSignIn is the code of the detail with which RequireFresh refuses.
const StaleSignIn = "FRESH_SIGN_IN_REQUIRED"

// AuthTime is when a session's owner proved who they are. If a provider did not say, it is when that vouched for them.
func AuthTime(row *ent.SesionUsuario) time.Time {
	return *cmp.Or(row.FechaAutenticacion, &row.FechaCreacion)
}

// RequireFresh refuses a caller who signed in a while ago, and whose session may since have been borrowed.
func (s *Service) RequireFresh(ctx context.Context, by actor.Actor) error {
	_, err := s.fresh(ctx, by)
	return err
}

// RequireFreshFactor is RequireFresh for a sign-in that must also have passed a second factor.
func (s *Service) RequireFreshFactor(ctx context.Context, by actor.Actor) error {
	row, err := s.fresh(ctx, by)
	if err == nil && !slices.Contains(strings.Fields(row.Amr), MethodSecondFactor) {
		return Stale(signInAgain)
	}
	return err
}

var signInAgain = i18n.T("Por seguridad, inicie sesión de nuevo antes de continuar", "For your security, sign in again before you continue")

func (s *Service) fresh(ctx context.Context, by actor.Actor) (*ent.SesionUsuario, error) {
	row, err := s.DB.SesionUsuario.Get(ctx, by.Session)
	switch {
	case ent.IsNotFound(err):
		return nil, fault.New(fault.SessionInvalid)
	case err != nil:
		return nil, err
	case row.AutenticacionIncierta:
		return nil, Stale(i18n.T(
			"Su proveedor de identidad no dice cuándo inició sesión. Cree una contraseña con la opción de contraseña olvidada, y entre con ella",
			"Your identity provider does not say when you signed in. Set a password with the forgotten password option, and sign in with it"))
	case s.Clock.Now().Sub(AuthTime(row)) >= FreshFor:
		return nil, Stale(signInAgain)
	}
	return row, nil
}

// ConfirmOwner checks the caller's password or, if they have none, that they have just signed in. It returns their account.
func (s *Service) ConfirmOwner(ctx context.Context, by actor.Actor, plain string, purpose audit.Type) (*ent.CuentaUsuario, error) {
	account, err := person.Get(ctx, s.DB.Client, by.Account)
	switch {
	case err != nil:
		return nil, err
	case account.PasswordHash == password.None:
		if err := s.Judge.Throttle.Take(ctx, by, limit.Confirmation); err != nil {
			return nil, err
		}
		_, err := s.RequireOwner(ctx, by, account)
		return account, err
	case plain == "":
		return nil, fault.Invalid(fault.Required("password"))
	}
	return s.Judge.ConfirmPassword(ctx, by, account.ID, plain, purpose)
}

// RequireLive refuses a caller whose session has ended since the request began. With their account held, a
// thief's request that was under way cannot leave something behind after the reset that shut them out.
func (s *Service) RequireLive(ctx context.Context, tx *database.Tx, by actor.Actor) error {
	live, err := tx.SesionUsuario.Query().Where(sesionusuario.ID(by.Session), Live(s.Clock.Now())).Exist(ctx)
	if err == nil && !live {
		return fault.New(fault.SessionInvalid)
	}
	return err
}

// IsStale reports whether err asks the caller to sign in again.
func IsStale(err error) bool {
	refusal, refused := fault.As(err)
	return refused && slices.ContainsFunc(refusal.Details, func(detail fault.Detail) bool { return detail.Code == StaleSignIn })
}

// RequireOwner is RequireFresh for adding a way to sign in, which outlasts the session and its ceiling.
// Whoever added the provider that vouched for an employee must not leave themselves one. It returns the session.
func (s *Service) RequireOwner(ctx context.Context, by actor.Actor, account *ent.CuentaUsuario) (*ent.SesionUsuario, error) {
	if by.Ceiling != nil && account.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO {
		return nil, Stale(i18n.T(
			"Para esto debe entrar con su contraseña. Si no tiene una, créela con la opción de contraseña olvidada",
			"For this you must sign in with your password. If you have none, set one with the forgotten password option"))
	}
	return s.fresh(ctx, by)
}

// Stale asks the caller to sign in again, and says why.
func Stale(why i18n.Text) error {
	return &fault.Error{Code: fault.Forbidden, Message: why, Details: []fault.Detail{{Field: "session", Code: StaleSignIn, Message: why}}}
}

// mayEndOthers applies AUTH_REVOKE_NEEDS_FRESH_SIGN_IN.
func (s *Service) mayEndOthers(ctx context.Context, by actor.Actor) error {
	account, err := person.Get(ctx, s.DB.Client, by.Account)
	if err != nil {
		return err
	}
	if rules, err := s.Rules.For(account); err != nil || !rules.RevokeNeedsFresh {
		return err
	}
	return s.RequireFresh(ctx, by)
}
