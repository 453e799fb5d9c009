package session

import (
	"context"
	"time"

	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// freshFor is how long a sign-in stands in for the password of someone who has none.
const freshFor = 10 * time.Minute

// RequireFresh refuses a caller who signed in a while ago, and whose session may since have been borrowed.
func (s *Service) RequireFresh(ctx context.Context, by actor.Actor) error {
	fresh, err := s.DB.SesionUsuario.Query().
		Where(sesionusuario.ID(by.Session), sesionusuario.FechaCreacionGT(s.Clock.Now().Add(-freshFor))).Exist(ctx)
	if err != nil || fresh {
		return err
	}
	refusal := fault.Say(fault.Forbidden, i18n.T(
		"Por seguridad, cierre la sesión e iníciela de nuevo antes de continuar",
		"For your security, sign out and sign in again before you continue"))
	refusal.Details = []fault.Detail{{Field: "session", Code: "FRESH_SIGN_IN_REQUIRED", Message: refusal.Message}}
	return refusal
}
