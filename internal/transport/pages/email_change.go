package pages

import (
	"cmp"
	"net/url"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/usecase/mfa"
)

// emailLink is a mailed link that would give an account an address. Without one the link is dead.
type emailLink struct{ Token, Email string }

var (
	changeEmailView  = NewView[mfa.Status](files, "templates/email_change.html", "templates/mfa_parts.html")
	confirmEmailView = NewView[emailLink](files, "templates/email_confirm.html")
	revertEmailView  = NewView[emailLink](files, "templates/email_revert.html")
)

func (s *Site) mountEmailChange() {
	s.Private("GET /account/email", s.showChangeEmail)
	s.Private("POST /account/email", s.changeEmail)
	s.Public("GET /auth/confirm-email", func(p *Page) error {
		return showEmailLink(p, confirmEmailView, link.EmailChange, p.Query("token"), nil)
	})
	s.Public("POST /confirm-email", s.confirmEmail)
	s.Public("GET /auth/revert-email", func(p *Page) error { return showEmailLink(p, revertEmailView, link.EmailRevert, p.Query("token"), nil) })
	s.Public("POST /revert-email", s.revertEmail)
}

func (s *Site) showChangeEmail(p *Page) error {
	if err := s.Accounts.MayChangeEmail(p.Context(), p.Actor()); err != nil {
		return p.signInAgain(err, "/account/email")
	}
	return s.ownerForm(changeEmailView)(p)
}

func (s *Site) changeEmail(p *Page) error {
	if err := s.Accounts.RequestEmailChange(p.Context(), p.Actor(), p.Form("email"), p.Form("password")); err != nil {
		return s.refuseFactorForm(p, changeEmailView, err)
	}
	p.Notify(translator(p.Actor().Lang)(
		"Si %s no es de otra cuenta, recibirá un enlace. Su email cambiará cuando lo abra.",
		"Unless %s is another account's, it will receive a link. Your email changes when you open it.", p.postedEmail()))
	return p.Redirect("/account")
}

// showEmailLink spends nothing: mail scanners open links too.
func showEmailLink(p *Page, view View[emailLink], kind link.Kind, plain string, refusal error) error {
	email, err := p.Site.Accounts.CheckEmailLink(p.Context(), kind, plain)
	if deadLink(err) != nil {
		err = fault.Say(fault.CodeOf(deadLink(err)), i18n.T("El enlace venció, ya se usó o no es válido.", "The link has expired, has been used or is not valid."))
	}
	if err = cmp.Or(err, refusal); err != nil {
		return view.Refuse(p, err, emailLink{Token: plain, Email: email})
	}
	return view.Show(p, emailLink{Token: plain, Email: email})
}

func (s *Site) confirmEmail(p *Page) error {
	p.ReloadAt("/auth/confirm-email?token=" + url.QueryEscape(p.Form("token")))
	if err := s.Accounts.ConfirmEmailChange(p.Context(), p.Actor(), p.Form("token")); err != nil {
		return showEmailLink(p, confirmEmailView, link.EmailChange, p.Form("token"), err)
	}
	p.Notify(p.T("Email cambiado. Desde ahora, entre con el nuevo.", "Email changed. From now on, sign in with the new one."))
	return p.Redirect(p.onward("/"))
}

func (s *Site) revertEmail(p *Page) error {
	p.ReloadAt("/auth/revert-email?token=" + url.QueryEscape(p.Form("token")))
	resetToken, err := s.Accounts.RevertEmailChange(p.Context(), p.Actor(), p.Form("token"))
	if err != nil {
		return showEmailLink(p, revertEmailView, link.EmailRevert, p.Form("token"), err)
	}
	p.Notify(p.T("La cuenta vuelve a ser de este email. Elija una contraseña nueva.", "The account has this email again. Choose a new password."))
	return p.Redirect("/auth/reset-password?token=" + resetToken)
}
