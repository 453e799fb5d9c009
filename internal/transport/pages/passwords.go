package pages

import (
	"net/url"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/usecase/account"
)

type resetForm struct{ Token, Email string }

var (
	passwordView = NewView[struct{}](files, "templates/password.html")
	resetView    = NewView[resetForm](files, "templates/reset.html")
)

// showReset spends nothing: mail scanners open links too.
func (s *Site) showReset(p *Page) error {
	if err := p.resumeVisit(); err != nil {
		return err
	}
	email, err := s.Accounts.CheckResetLink(p.Context(), p.Query("token"))
	if dead := deadLink(err); dead != nil {
		return forgotForm.refuse(p, dead)
	}
	if err != nil {
		return err
	}
	return resetView.Show(p, resetForm{Token: p.Query("token"), Email: email})
}

func (s *Site) reset(p *Page) error {
	form := resetForm{Token: p.Form("token")}
	p.ReloadAt("/auth/reset-password?token=" + url.QueryEscape(form.Token))
	if err := p.resumeVisit(); err != nil {
		return err
	}
	// Whatever is wrong with the link, the reset itself says so and records it.
	form.Email, _ = s.Accounts.CheckResetLink(p.Context(), form.Token)
	err := s.Accounts.ResetPassword(p.Context(), p.Actor(), form.Token, p.Form("new_password"))
	if dead := deadLink(err); dead != nil {
		return forgotForm.refuse(p, dead)
	}
	if err != nil {
		return resetView.Refuse(p, err, form)
	}
	p.Notify(p.T("Contraseña actualizada. Inicie sesión con ella.", "Password updated. Sign in with it."))
	return p.backFromInbox(form.Email)
}

func (s *Site) showChangePassword(p *Page) error { return passwordView.blank(p) }

func (s *Site) changePassword(p *Page) error {
	err := s.Accounts.ChangePassword(p.Context(), p.Actor(), account.PasswordChange{
		Current: p.Form("current_password"), New: p.Form("new_password"),
	})
	if err != nil {
		return passwordView.Refuse(p, blamePassword(err, "current_password"), struct{}{})
	}
	p.Notify(p.T("Contraseña cambiada.", "Password changed."))
	return p.Redirect("/account")
}

// blamePassword puts wrong credentials next to the one field that can have been wrong.
func blamePassword(err error, field string) error {
	if refusal, ok := fault.As(err); ok && refusal.Code == fault.InvalidCredentials && len(refusal.Details) == 0 {
		return fault.With(refusal.Code, fault.Malformed(field, i18n.T("No es su contraseña actual", "That is not your current password")))
	}
	return err
}
