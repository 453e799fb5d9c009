package pages

import (
	"context"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/usecase/account"
)

// linkForm asks for a link by mail. A dead link leads to it too.
type linkForm struct {
	Path           string
	Title, Promise i18n.Text
	// sent has a %s for the address.
	sent i18n.Text
	ask  func(*account.Service, context.Context, actor.Actor, string) error
}

var (
	linkFormView = NewView[linkForm](files, "templates/ask_link.html")

	forgotForm = linkForm{
		Path: "/forgot-password", ask: (*account.Service).ForgotPassword,
		Title:   i18n.T("Recupere su contraseña", "Reset your password"),
		Promise: i18n.T("Le enviaremos un enlace para elegir otra.", "We will send you a link to choose a new one."),
		sent: i18n.T("Si %s tiene una cuenta, recibirá un enlace para elegir otra contraseña.",
			"If %s has an account, it will receive a link to choose a new password."),
	}
	resendForm = linkForm{
		Path: "/resend-verification", ask: (*account.Service).ResendVerification,
		Title:   i18n.T("Verifique su email", "Verify your email"),
		Promise: i18n.T("Le enviaremos un enlace de verificación nuevo.", "We will send you a new verification link."),
		sent: i18n.T("Si %s tiene una cuenta sin verificar, recibirá un enlace nuevo.",
			"If %s has an unverified account, it will receive a new link."),
	}
)

func (f linkForm) show(p *Page) error { return linkFormView.Show(p, f) }

func (f linkForm) refuse(p *Page, err error) error { return linkFormView.Refuse(p, err, f) }

func (f linkForm) send(p *Page) error {
	if err := f.ask(p.Site.Accounts, p.Context(), p.Actor(), p.Form("email")); err != nil {
		return f.refuse(p, err)
	}
	return p.toInbox(f.sent)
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
