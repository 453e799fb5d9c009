package oauth

import (
	"html/template"
	"net/url"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

type consentPage struct {
	Action string
	// Asks are the scopes, in words.
	Asks     []i18n.Text
	UserCode string
	// Switch is the address at which to sign in as someone else.
	Switch string
}

type handOver struct {
	Action template.URL
	Values url.Values
}

var (
	consentView      = pages.NewView[consentPage](files, "templates/consent.html")
	otherAccountView = pages.NewView[consentPage](files, "templates/other_account.html")
	handOverView     = pages.NewView[handOver](files, "templates/hand_over.html")
)

func authorize(p *pages.Page, query oidc.Parameters) error {
	step, err := p.Site.OIDC.Authorize(p.Context(), p.Actor(), query)
	return follow(p, step, err)
}

func resume(p *pages.Page, query oidc.Parameters) error {
	step, err := p.Site.OIDC.Continue(p.Context(), p.Actor(), query.Get("request"))
	return follow(p, step, err)
}

func decide(p *pages.Page) error {
	step, err := p.Site.OIDC.Decide(p.Context(), p.Actor(), p.Query("request"), p.Form("decision") == "allow")
	return follow(p, step, err)
}

// follow takes the browser to whatever a request needs next.
func follow(p *pages.Page, step oidc.Step, err error) error {
	if p.OnWayTo(step.Visit); err != nil {
		return err
	}
	next := pages.ContinueURL(step.Request)
	detour := func(path, again string) string { return pages.Detour(path, next, step.App.Tenant, again) }
	asking := consentPage{Action: next, Asks: inWords(step.Scopes), UserCode: step.UserCode, Switch: detour("/login", pages.AsOther)}
	switch step.Needs {
	case oidc.SignIn:
		return p.Redirect(detour("/login", ""))
	case oidc.SignInAgain:
		return p.Redirect(detour("/login", pages.AsSame))
	case oidc.Register:
		if p.Actor().SignedIn() {
			return p.Redirect(detour("/register", pages.AsOther))
		}
		return p.Redirect(detour("/register", ""))
	case oidc.SecondFactor:
		tokens, err := p.Site.OIDC.StepUp(p.Context(), p.Actor())
		return p.Continue(tokens, err, next)
	case oidc.Consent:
		return consentView.Show(p, asking)
	case oidc.OtherAccount:
		return otherAccountView.Refuse(p, fault.New(fault.Forbidden), asking)
	}
	return deliver(p, step.Answer)
}

func deliver(p *pages.Page, answer oidc.Answer) error {
	switch {
	case answer.RedirectURI == "":
		return deviceDoneView.Show(p, !answer.Values.Has("error"))
	case answer.Mode == oidc.ModeFormPost:
		return handOverView.Show(p, handOver{Action: template.URL(answer.RedirectURI), Values: answer.Values}) //nolint:gosec // registered for the app
	}
	return p.Redirect(answer.URL())
}
