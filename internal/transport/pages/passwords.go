package pages

import (
	"net/url"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/usecase/account"
)

type resetForm struct{ Token, Email string }

var (
	forgotView   = NewView[struct{}](files, "templates/ask_link.html", "templates/forgot.html")
	passwordView = NewView[struct{}](files, "templates/password.html")
	resetView    = NewView[resetForm](files, "templates/reset.html")
)

func (s *Site) forgotPassword(p *Page) error {
	if err := s.Accounts.ForgotPassword(p.Context(), p.Actor(), p.Form("email")); err != nil {
		return forgotView.Refuse(p, err, struct{}{})
	}
	return p.toInbox(
		"Si %s tiene una cuenta, recibirá un enlace para elegir otra contraseña.",
		"If %s has an account, it will receive a link to choose a new password.")
}

// showReset spends nothing: mail scanners open links too.
func (s *Site) showReset(p *Page) error {
	if err := p.resumeVisit(); err != nil {
		return err
	}
	email, err := s.Accounts.CheckResetLink(p.Context(), p.Query("token"))
	if dead := deadLink(err); dead != nil {
		return forgotView.Refuse(p, dead, struct{}{})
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
		return forgotView.Refuse(p, dead, struct{}{})
	}
	if err != nil {
		return resetView.Refuse(p, err, form)
	}
	p.Notify(p.T("Contraseña actualizada. Inicie sesión con ella.", "Password updated. Sign in with it."))
	return p.backFromInbox(form.Email)
}

// deadLink rewords the refusal of a mailed token for someone who only knows that they
// followed a link. It is nil for any other error.
func deadLink(err error) error {
	refusal, refused := fault.As(err)
	if !refused {
		return nil
	}
	invalid := i18n.T("El enlace no es válido, o hay otro más reciente.", "The link is not valid, or there is a newer one.")
	switch refusal.Code {
	case fault.TokenExpired:
		return fault.Say(refusal.Code, i18n.T("El enlace expiró. Pida uno nuevo.", "The link has expired. Ask for a new one."))
	case fault.TokenAlreadyUsed:
		return fault.Say(refusal.Code, i18n.T("El enlace ya se usó. Pida uno nuevo.", "The link has been used. Ask for a new one."))
	case fault.TokenInvalid, fault.TokenNotFound:
		return fault.Say(refusal.Code, invalid)
	}
	if len(refusal.Details) > 0 && refusal.Details[0].Field == "token" {
		return fault.Say(fault.TokenInvalid, invalid)
	}
	return nil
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
