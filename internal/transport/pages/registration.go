package pages

import (
	"net/url"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

var (
	registerView   = NewView[struct{}](files, "templates/register.html")
	checkEmailView = NewView[struct{}](files, "templates/check_email.html")
	verifyView     = NewView[string](files, "templates/verify.html")
)

func (s *Site) register(p *Page) error {
	registrant, err := s.Accounts.Register(p.Context(), p.Actor(), account.Registration{
		Profile:  person.Profile{Email: p.Form("email"), Name: p.Form("nombre"), Surname: p.Form("apellido"), Phone: p.Form("telefono")},
		Password: p.Form("password"), Tenant: p.Query(tenantParameter),
	})
	if err != nil {
		return registerView.Refuse(p, err, struct{}{})
	}
	if err := keptRegistrant.put(p, "", registrant); err != nil {
		return err
	}
	return p.toInbox(i18n.T(
		"Cuenta creada. Enviamos un enlace a %s para verificarla.",
		"Account created. We have sent a link to %s to verify it."))
}

// showVerify spends nothing: mail scanners open links too.
func (s *Site) showVerify(p *Page) error {
	if err := p.resumeVisit(); err != nil {
		return err
	}
	if !token.WellFormed(p.Query("token")) {
		return resendForm.refuse(p, deadLink(fault.New(fault.TokenInvalid)))
	}
	return verifyView.Show(p, p.Query("token"))
}

func (s *Site) verify(p *Page) error {
	p.ReloadAt("/auth/verify-email?token=" + url.QueryEscape(p.Form("token")))
	if err := p.resumeVisit(); err != nil {
		return err
	}
	done, err := s.Accounts.VerifyEmail(p.Context(), p.Actor(), p.Form("token"))
	switch {
	case err == nil && done.ResetToken != "":
		p.Notify(p.T("Email verificado. Para que solo usted pueda entrar, elija ahora su contraseña.",
			"Email verified. So that only you can sign in, choose your password now."))
		return p.Redirect("/auth/reset-password?token=" + done.ResetToken)
	case err == nil && p.welcome(done.Registrant):
		return nil
	case err == nil:
		p.Notify(p.T("Email verificado. Ya puede iniciar sesión.", "Email verified. You can sign in now."))
	case fault.Is(err, fault.TokenAlreadyUsed):
		p.Notify(p.T("Este email ya estaba verificado.", "This email was already verified."))
	case deadLink(err) != nil:
		return resendForm.refuse(p, deadLink(err))
	default:
		return verifyView.Refuse(p, err, p.Form("token"))
	}
	return p.backFromInbox(done.Email)
}

// keptRegistrant says that this browser chose an account's password. Without the mailed link it opens nothing.
var keptRegistrant = kept[account.Registrant]{cookie: "portero_registrant", lifetime: oidc.RequestTTL}

// welcome signs in the browser that registered the account which it has just verified, and leads it on.
// It is false for any other, and if something is in the way, which the sign-in page will then explain.
func (p *Page) welcome(verified account.Registrant) bool {
	if own, found := keptRegistrant.get(p, ""); !found || own != verified {
		return false
	}
	keptRegistrant.drop(p)
	tokens, err := p.Site.SignIn.Welcome(p.Context(), p.Actor(), verified.Account, verified.Version)
	if p.Continue(tokens, err, p.keptNext()) != nil {
		return false
	}
	keptLogin.drop(p)
	if p.visit.Request == "" { // or it would wait for whichever page came after the app
		p.Notify(p.T("Email verificado.", "Email verified."))
	}
	return true
}
