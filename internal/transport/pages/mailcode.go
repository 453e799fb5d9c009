package pages

import (
	"cmp"

	"github.com/portero-auth/portero/internal/usecase/mailcode"
)

// codeRequest is the request for a code that this browser made last.
type codeRequest struct{ Token, Email string }

var (
	askCodeView    = NewView[struct{}](files, "templates/mailcode_ask.html")
	mailedCodeView = NewView[string](files, "templates/mailcode.html")

	keptCodeRequest = kept[codeRequest]{cookie: "portero_mailed", lifetime: stepLifetime}
)

func (s *Site) mountMailedCodes() {
	s.Public("GET /login/email", s.showAskCode)
	s.Public("POST /login/email", s.askCode)
	s.Public("GET /login/email/code", awaitingCode(func(p *Page, asked codeRequest) error { return mailedCodeView.Show(p, asked.Email) }))
	s.Public("POST /login/email/code", awaitingCode(s.loginWithMailedCode))
}

func (s *Site) showAskCode(p *Page) error {
	switch offered, err := s.MailedCodes.Offered(p.Context(), p.Actor(), p.Query(tenantParameter)); {
	case err != nil:
		return err
	case !offered:
		return p.Redirect(p.onward("/login"))
	}
	return askCodeView.blank(p)
}

func (s *Site) askCode(p *Page) error {
	emailToken, err := s.MailedCodes.Request(p.Context(), p.Actor(), p.Form("email"))
	if err != nil {
		return askCodeView.Refuse(p, err, struct{}{})
	}
	if err := keptCodeRequest.put(p, "", codeRequest{Token: emailToken, Email: p.postedEmail()}); err != nil {
		return err
	}
	return p.Redirect(p.onward("/login/email/code"))
}

// awaitingCode runs a handler for a browser that has asked for a code. After going back, a sign-in that has moved on is followed.
func awaitingCode(handle func(*Page, codeRequest) error) Handler {
	return func(p *Page) error {
		if asked, found := keptCodeRequest.get(p, ""); found {
			return handle(p, asked)
		}
		to, err := p.signInSoFar(p.Next())
		if err != nil {
			return err
		}
		return p.Redirect(cmp.Or(to, p.onward("/login/email")))
	}
}

func (s *Site) loginWithMailedCode(p *Page, asked codeRequest) error {
	tokens, err := s.MailedCodes.Confirm(p.Context(), p.Actor(), mailcode.Confirmation{Token: asked.Token, Code: p.Form("code")})
	to, err := p.advance(tokens, err, p.Next())
	if err != nil {
		return mailedCodeView.Refuse(p, err, asked.Email)
	}
	keptCodeRequest.drop(p)
	return p.Redirect(to)
}
