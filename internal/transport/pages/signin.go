package pages

import (
	"cmp"
	"errors"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// tenantParameter names a tenant where the subdomain does not.
const tenantParameter = "organizacion"

var (
	loginView        = NewView[loginPage](files, "templates/login.html", "templates/passkey_parts.html")
	forcedChangeView = NewView[string](files, "templates/forced_change.html")
)

func (s *Site) home(p *Page) error {
	signedIn, err := p.signedIn()
	switch {
	case err != nil:
		return err
	case signedIn:
		return p.Redirect("/account")
	}
	return p.Redirect(p.onward("/login"))
}

func (s *Site) showLogin(p *Page) error {
	switch identity, err := p.Session(); {
	case errors.Is(err, ErrSignedOut):
	case err != nil:
		return err
	case p.again() == "" && p.Cookie(stepCookie) == "": // from a step, its destination would only lead back to it
		return p.Redirect(cmp.Or(p.Next(), "/account"))
	case p.again() != AsOther:
		p.Identity = identity
	}
	ways, err := s.otherWays(p)
	if err != nil {
		return err
	}
	p.recallEmail()
	return loginView.Show(p, ways)
}

// loginPage is the ways in beside a password and a passkey.
type loginPage struct {
	Buttons    []Link
	MailedCode bool
}

func (s *Site) otherWays(p *Page) (page loginPage, err error) {
	if page.MailedCode, err = s.MailedCodes.Offered(p.Context(), p.Actor(), p.Query(tenantParameter)); err == nil && s.LoginButtons != nil {
		page.Buttons, err = s.LoginButtons(p, p.Next())
	}
	return page, err
}

func (s *Site) login(p *Page) error {
	tokens, err := s.SignIn.Login(p.Context(), p.Actor(), signin.Credentials{
		Login: p.Form("email"), Password: p.Form("password"), Tenant: p.Query(tenantParameter),
	})
	return s.continueOrRefuseLogin(p, tokens, err)
}

func (s *Site) continueOrRefuseLogin(p *Page, tokens session.Tokens, err error) error {
	if err = p.Continue(tokens, err, p.Next()); err == nil {
		return nil
	}
	// Why the sign-in failed matters more than why the buttons are missing.
	ways, _ := s.otherWays(p)
	return loginView.Refuse(p, err, ways)
}

func (s *Site) showForcedChange(p *Page) error {
	email, err := s.Accounts.CheckTempToken(p.Context(), p.Cookie(stepCookie))
	if err != nil {
		return p.startOver(err)
	}
	return forcedChangeView.Show(p, email)
}

func (s *Site) forcedChange(p *Page) error {
	ctx, tempToken := p.Context(), p.Cookie(stepCookie)
	email, err := s.Accounts.CheckTempToken(ctx, tempToken)
	if err != nil {
		return p.startOver(err)
	}
	if shown := p.Form("username"); shown != "" && shown != email {
		p.warnOfOtherAccount()
		return p.Redirect(p.withNext("/login/password", p.Next()))
	}
	changed := false
	tokens, err := s.SignIn.Renew(ctx, p.Actor(), tempToken, func() error {
		err := s.Accounts.ChangeRequiredPassword(ctx, p.Actor(), tempToken, account.PasswordChange{New: p.Form("new_password")})
		changed = err == nil
		return err
	})
	if !changed {
		return forcedChangeView.Refuse(p, err, email)
	}
	p.Notify(p.T("Contraseña cambiada.", "Password changed."))
	if p.Continue(tokens, err, p.Next()) != nil {
		// The new password stands, and the sign-in page will say what else is in the way.
		p.ClearCookie(stepCookie)
		return p.Redirect(p.withNext("/login", p.Next()))
	}
	return nil
}

func (s *Site) logout(p *Page) error {
	if refreshToken := p.refreshToken(); refreshToken != "" {
		// In an outage the cookie stays: the session is still live, and they must be able to try again.
		if err := s.Sessions.Logout(p.Context(), p.Actor(), refreshToken); err != nil && !fault.Is(err, fault.SessionInvalid) {
			return err
		}
	}
	return p.SignedOut("")
}

// SignedOut makes the browser forget a session that has ended, and leads to an app's address or else to /login.
func (p *Page) SignedOut(to string) error {
	p.ClearSession()
	p.ClearCookie(stepCookie)
	keptLogin.drop(p)
	keptRegistrant.drop(p)
	if to == "" {
		p.Notify(p.T("Sesión cerrada.", "You have signed out."))
	}
	return p.Redirect(cmp.Or(to, p.onward("/login")))
}
