package pages

import (
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
)

func (s *Site) endSession(p *Page) error {
	id, err := uuid.Parse(p.Gin.Param("id"))
	if err != nil {
		return NotFound()
	}
	switch err := s.Sessions.Revoke(p.Context(), p.Actor(), id); {
	case err == nil:
		p.Notify(p.T("Se cerró la sesión de ese dispositivo.", "That device has been signed out."))
	case fault.Is(err, fault.NotFound):
		p.Warn(p.T("Esa sesión ya no existe.", "That session no longer exists."))
	default:
		return p.signInAgain(err, "/account")
	}
	return p.Redirect("/account")
}

func (s *Site) logoutEverywhere(p *Page) error {
	if _, err := s.Sessions.RevokeOwn(p.Context(), p.Actor()); err != nil {
		return p.signInAgain(err, "/account")
	}
	p.ClearSession()
	p.Notify(p.T("Se cerró la sesión en todos sus dispositivos.", "You have been signed out everywhere."))
	return p.Redirect(p.onward("/login"))
}
