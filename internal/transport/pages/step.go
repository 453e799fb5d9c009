package pages

import (
	"cmp"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/challenge"
)

// stepPages are where a half-finished sign-in goes on.
var stepPages = map[challenge.Kind]string{
	challenge.SecondFactor:   "/login/mfa",
	challenge.Enrolment:      "/login/enrol",
	challenge.PasswordChange: "/login/password",
}

// startOver answers the refusal of a step of signing in. After going back, or in a tab that was left
// behind, the sign-in has only moved on and is followed. Otherwise it begins again.
func (p *Page) startOver(err error) error {
	refusal, refused := fault.As(err)
	if !refused || refusal.Code == fault.Unavailable {
		return err
	}
	warning := refusal.Message.In(p.Actor().Lang)
	if refusal.Code == fault.Unauthenticated {
		switch to, err := p.signInSoFar(p.Next()); {
		case err != nil:
			return err
		case to != "" && to != p.withNext(p.Gin.FullPath(), p.Next()):
			return p.Redirect(to)
		}
		warning = p.T("El inicio de sesión caducó. Empiece de nuevo.", "The sign-in has expired. Start again.")
	}
	p.info.Err = err
	p.ClearCookie(stepCookie)
	p.Warn(warning)
	return p.Redirect(p.withNext("/login", p.Next()))
}

// signInSoFar is the page that this browser's sign-in has reached, or empty if there is none.
func (p *Page) signInSoFar(next string) (string, error) {
	if pending := p.Cookie(stepCookie); pending != "" {
		for step, page := range stepPages {
			if err := p.Site.MFA.Awaits(p.Context(), pending, step); !fault.Is(err, fault.Unauthenticated) {
				return p.withNext(page, next), err
			}
		}
		return "", nil
	}
	if signedIn, err := p.signedIn(); !signedIn {
		return "", err
	}
	return cmp.Or(next, "/account"), nil
}

func (p *Page) warnOfOtherAccount() {
	p.Warn(p.T(
		"En otra pestaña se entró con otra cuenta, así que no se cambió nada.",
		"Another tab has signed in to another account, so nothing was changed."))
}
