package pages

import (
	"cmp"
	"encoding/json"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/usecase/session"
)

var (
	codeView      = NewView[secondStepPage](files, "templates/mfa_code.html", "templates/mfa_parts.html", "templates/passkey_parts.html")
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

// secondStepPage says what the account can give as its second factor.
type secondStepPage struct {
	Code bool
	// Passkey is the options for the script, as JSON.
	Passkey string
}

func (s *Site) showSecondStep(p *Page, refusal error) (err error) {
	var page secondStepPage
	if page.Code, err = s.MFA.AwaitsCode(p.Context(), p.Cookie(stepCookie)); err != nil {
		return p.startOver(err)
	}
	if options, err := s.Passkeys.BeginSignIn(p.Context(), p.Cookie(stepCookie)); err == nil {
		encoded, _ := json.Marshal(options) // it holds only text and numbers
		page.Passkey = string(encoded)
	} else if !page.Code {
		refusal = cmp.Or(refusal, err)
	}
	if refusal != nil {
		return codeView.Refuse(p, refusal, page)
	}
	return codeView.Show(p, page)
}

func (s *Site) loginWithCode(p *Page) error {
	return s.secondStep(p, func(mfaToken string) (session.Tokens, error) {
		return s.MFA.Login(p.Context(), p.Actor(), mfaToken, p.Form("code"))
	})
}

func (s *Site) secondStep(p *Page, prove func(mfaToken string) (session.Tokens, error)) error {
	if p.Cookie(stepCookie) == "" {
		return p.startOver(ErrSignedOut)
	}
	tokens, err := prove(p.Cookie(stepCookie))
	switch err = p.Continue(tokens, err, p.Next()); {
	case err == nil:
		return nil
	case worthAnotherTry(err):
		return s.showSecondStep(p, err)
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
		p.info.Err, onward, holder = err, p.withNext("/login", p.Next()), p.Cookie(stepCookie)
	}
	return p.toRecoveryCodes(holder, codes, onward)
}
