package session

import (
	"cmp"
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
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
	row, err := s.DB.SesionUsuario.Get(ctx, by.Session)
	switch {
	case ent.IsNotFound(err):
		return fault.New(fault.SessionInvalid)
	case err != nil:
		return err
	case row.AutenticacionIncierta:
		return stale(i18n.T(
			"Su proveedor de identidad no dice cuándo inició sesión. Cree una contraseña con la opción de contraseña olvidada, y entre con ella",
			"Your identity provider does not say when you signed in. Set a password with the forgotten password option, and sign in with it"))
	case s.Clock.Now().Sub(AuthTime(row)) >= FreshFor:
		return stale(i18n.T("Por seguridad, inicie sesión de nuevo antes de continuar", "For your security, sign in again before you continue"))
	}
	return nil
}

// RequireOwner is RequireFresh for adding a way to sign in, which outlasts the session and its ceiling.
// Whoever added the provider that vouched for an employee must not leave themselves one.
func (s *Service) RequireOwner(ctx context.Context, by actor.Actor, account *ent.CuentaUsuario) error {
	if by.Ceiling != nil && account.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO {
		return stale(i18n.T(
			"Para esto debe entrar con su contraseña. Si no tiene una, créela con la opción de contraseña olvidada",
			"For this you must sign in with your password. If you have none, set one with the forgotten password option"))
	}
	return s.RequireFresh(ctx, by)
}

func stale(why i18n.Text) error {
	return &fault.Error{Code: fault.Forbidden, Message: why, Details: []fault.Detail{{Field: "session", Code: StaleSignIn, Message: why}}}
}
