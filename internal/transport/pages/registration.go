package pages

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

var (
	registerView   = NewView[struct{}](files, "templates/register.html")
	checkEmailView = NewView[struct{}](files, "templates/check_email.html")
	resendView     = NewView[struct{}](files, "templates/ask_link.html", "templates/resend.html")
	verifyView     = NewView[string](files, "templates/verify.html")
)

func (s *Site) register(p *Page) error {
	err := s.Accounts.Register(p.Context(), p.Actor(), account.Registration{
		Profile:  person.Profile{Email: p.Form("email"), Name: p.Form("nombre"), Surname: p.Form("apellido"), Phone: p.Form("telefono")},
		Password: p.Form("password"), Tenant: p.Query(tenantParameter),
	})
	if err != nil {
		return registerView.Refuse(p, err, struct{}{})
	}
	return p.toInbox(
		"Cuenta creada. Enviamos un enlace a %s para verificarla.",
		"Account created. We have sent a link to %s to verify it.")
}

func (s *Site) resendVerification(p *Page) error {
	if err := s.Accounts.ResendVerification(p.Context(), p.Actor(), p.Form("email")); err != nil {
		return resendView.Refuse(p, err, struct{}{})
	}
	return p.toInbox(
		"Si %s tiene una cuenta sin verificar, recibirá un enlace nuevo.",
		"If %s has an unverified account, it will receive a new link.")
}

// toInbox tells someone to look for a mail at the address that they posted.
func (p *Page) toInbox(spanish, english string) error {
	email := text.Clean(strings.TrimSpace(p.Form("email")), text.MaxEmailLength)
	p.Notify(translator(p.Actor().Lang)(spanish, english, email))
	if login := p.onward("/login"); login != "/login" {
		if err := keptLogin.put(p, "", login); err != nil {
			return err
		}
	}
	return p.Redirect(p.onward("/check-email"))
}

// keptLogin is the sign-in page, with its destination and tenant, that someone left to wait for a mail.
var keptLogin = kept[string]{cookie: "portero_login", lifetime: oidc.RequestTTL}

// backFromInbox sends someone who has used a mailed link to sign in, and on to where they were going.
func (p *Page) backFromInbox() error {
	login, _ := keptLogin.get(p, "")
	keptLogin.drop(p)
	return p.Redirect(cmp.Or(login, "/login"))
}

// showVerify spends nothing: mail scanners open links too.
func (s *Site) showVerify(p *Page) error {
	if err := p.resumeVisit(); err != nil {
		return err
	}
	if !token.WellFormed(p.Query("token")) {
		return resendView.Refuse(p, deadLink(fault.New(fault.TokenInvalid)), struct{}{})
	}
	return verifyView.Show(p, p.Query("token"))
}

func (s *Site) verify(p *Page) error {
	p.ReloadAt("/auth/verify-email?token=" + url.QueryEscape(p.Form("token")))
	switch resetToken, err := s.Accounts.VerifyEmail(p.Context(), p.Actor(), p.Form("token")); {
	case err == nil && resetToken != "":
		p.Notify(p.T("Email verificado. Para que solo usted pueda entrar, elija ahora su contraseña.",
			"Email verified. So that only you can sign in, choose your password now."))
		return p.Redirect("/auth/reset-password?token=" + resetToken)
	case err == nil:
		p.Notify(p.T("Email verificado. Ya puede iniciar sesión.", "Email verified. You can sign in now."))
	case fault.Is(err, fault.TokenAlreadyUsed):
		p.Notify(p.T("Este email ya estaba verificado.", "This email was already verified."))
	case deadLink(err) != nil:
		return resendView.Refuse(p, deadLink(err), struct{}{})
	default:
		return verifyView.Refuse(p, err, p.Form("token"))
	}
	return p.backFromInbox()
}
