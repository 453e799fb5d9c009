package pages

import (
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/challenge"
)

var (
	codeView      = NewView[struct{}](files, "templates/mfa_code.html", "templates/mfa_parts.html")
	mustEnrolView = NewView[struct{}](files, "templates/mfa_required.html")
)

// awaiting shows a page only to a browser whose sign-in has stopped at this step.
func (s *Site) awaiting(step challenge.Kind, show Handler) Handler {
	return func(p *Page) error {
		if err := s.MFA.Awaits(p.Context(), p.Cookie(stepCookie), step); err != nil {
			return p.startOver(err)
		}
		return show(p)
	}
}

func (s *Site) loginWithCode(p *Page) error {
	if p.Cookie(stepCookie) == "" {
		return p.startOver(ErrSignedOut)
	}
	tokens, err := s.MFA.Login(p.Context(), p.Actor(), p.Cookie(stepCookie), p.Form("code"))
	switch err = p.Continue(tokens, err, p.Next()); {
	case err == nil:
		return nil
	case worthAnotherTry(err):
		return codeView.Refuse(p, err, struct{}{})
	}
	return p.startOver(err)
}

// worthAnotherTry is true of the errors after which a half-finished sign-in can still go on.
func worthAnotherTry(err error) bool {
	switch fault.CodeOf(err) {
	case fault.InvalidCredentials, fault.ValidationFailed, fault.RateLimitExceeded, fault.Unavailable, fault.Internal:
		return true
	}
	return false
}

func (s *Site) beginAtSignIn(p *Page) error {
	enrolment, err := s.MFA.BeginAtSignIn(p.Context(), p.Actor(), p.Cookie(stepCookie))
	if err != nil {
		return p.startOver(err)
	}
	return p.toScan(p.Cookie(stepCookie), enrolment)
}

func showScanAtSignIn(p *Page) error { return p.showScan(p.Cookie(stepCookie), nil) }

func (s *Site) confirmAtSignIn(p *Page) error {
	codes, tokens, err := s.MFA.ConfirmAtSignIn(p.Context(), p.Actor(), p.Cookie(stepCookie), p.Form("code"))
	if codes == nil {
		if worthAnotherTry(err) {
			return p.showScan(p.Cookie(stepCookie), err)
		}
		return p.startOver(err)
	}
	holder := tokens.Refresh
	if refusal, refused := fault.As(err); refused {
		holder = refusal.Token
	}
	onward, err := p.advance(tokens, err, p.Next())
	if err != nil {
		// The codes must be shown all the same. The sign-in page will say what is in the way.
		p.info.Err, onward, holder = err, withNext("/login", p.Next()), p.Cookie(stepCookie)
	}
	return p.toRecoveryCodes(holder, codes, onward)
}
