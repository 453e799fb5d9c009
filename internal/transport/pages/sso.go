package pages

import (
	"encoding/json"
	"html/template"
	"strings"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

var (
	ssoFailedView  = NewView[ssoFailure](files, "templates/sso_failed.html")
	ssoLinkView    = NewView[ssoLinking](files, "templates/sso_link.html")
	ssoLeaveView   = NewView[string](files, "templates/sso_leave.html")
	ssoSectionView = NewView[ssoSection](files, "templates/sso_section.html")
)

// mountSSO adds the way to a provider and back, its buttons on /login and its panel on /account.
func (s *Site) mountSSO() {
	s.Public("GET /sso/:tenant/:provider/start", startSSO)
	s.Public("GET /sso/:tenant/:provider/callback", returnFromSSO)
	s.Private("GET /account/sso/:provider", showSSOLink)
	s.Private("POST /account/sso/:provider", linkSSO)
	s.Private("POST /account/sso/:provider/unlink", unlinkSSO)
	s.LoginButtons = ssoButtons
	s.AccountSections = append(s.AccountSections, ssoPanel)
}

// providersTenant is the tenant that the path names, on the way to a provider and back.
func (p *Page) providersTenant() string {
	if !strings.HasPrefix(p.Gin.FullPath(), "/sso/") {
		return ""
	}
	return p.Gin.Param("tenant")
}

func ssoButtons(p *Page, next string) ([]Link, error) {
	choices, err := p.Site.SSO.Choices(p.Context(), p.Actor(), p.Query(tenantParameter))
	if fault.Is(err, fault.ValidationFailed) {
		return nil, nil // an unknown tenant has no buttons, and a password still works
	}
	links := make([]Link, len(choices))
	for i, choice := range choices {
		links[i] = Link{Label: p.T("Continuar con ", "Continue with ") + choice.Name, URL: choice.StartURL + Detour("", next, "", p.again())}
	}
	return links, err
}

// maxSSONext keeps an answer's headers, the ticket among them, within the 4 KiB that stock nginx takes.
const maxSSONext = 1000

// fittingNext is a destination that fits in a ticket: whole, or else its page alone.
func fittingNext(next string) string {
	page, _, _ := strings.Cut(next, "?")
	for _, each := range []string{next, page} {
		if encoded, err := json.Marshal(each); err == nil && len(encoded) <= maxSSONext {
			return each
		}
	}
	return ""
}

func startSSO(p *Page) error {
	start := sso.Start{Tenant: p.Gin.Param("tenant"), Provider: p.Gin.Param("provider"), Again: p.again() != "", App: sso.App{
		RedirectURI: p.Query("redirect_uri"), State: p.Query("state"),
		Challenge: p.Query("code_challenge"), ChallengeMethod: p.Query("code_challenge_method"),
	}}
	if start.App == (sso.App{}) {
		start.Next = fittingNext(p.Next())
	}
	departure, err := p.Site.SSO.Begin(p.Context(), p.Actor(), start)
	if fault.Is(err, fault.ValidationFailed) {
		return err // the app's address is not to be trusted, even as a link
	}
	if err != nil {
		return showSSOFailure(p, err, sso.Arrival{App: start.App, Next: start.Next})
	}
	keepTicket(p, departure)
	return p.Redirect(departure.URL)
}

func returnFromSSO(p *Page) error {
	back := sso.Callback{
		Tenant: p.Gin.Param("tenant"), Provider: p.Gin.Param("provider"),
		State: p.Query("state"), Code: p.Query("code"), Error: p.Query("error"), Ticket: p.Cookie(visitCookie(p.Query("state"))),
	}
	if end, ended := keptVisitEnd(back.State).get(p, ""); ended {
		return end.show(p, back.Code)
	}
	arrival, err := p.Site.SSO.Return(p.Context(), p.Actor(), back)
	if err == nil {
		err = arriveFromSSO(p, arrival)
	}
	if err := endVisit(p, back, arrival, err); err != nil {
		return err
	}
	if err != nil {
		return showSSOFailure(p, err, arrival)
	}
	return nil
}

func arriveFromSSO(p *Page, arrival sso.Arrival) error {
	switch {
	case arrival.Linking:
		p.Notify(p.T("El proveedor quedó vinculado a su cuenta.", "The provider is now linked to your account."))
		return p.Redirect("/account")
	case arrival.App.RedirectURI != "":
		return p.Redirect(arrival.App.ReturnURL("code", arrival.Code))
	}
	tokens, err := p.Site.SSO.Exchange(p.Context(), p.Actor(), sso.Redemption{Code: arrival.Code})
	return p.Continue(tokens, err, arrival.Next)
}

type ssoFailure struct {
	Back  template.URL
	Label string
}

// showSSOFailure explains a refusal, and offers the way back to where the visit began.
func showSSOFailure(p *Page, err error, from sso.Arrival) error {
	back, label := Detour("/login", from.Next, p.providersTenant(), ""), p.T("Volver a iniciar sesión", "Back to signing in")
	switch {
	case fault.Is(err, fault.NotFound):
		return err
	case from.Linking:
		back, label = "/account", p.T("Volver a mi cuenta", "Back to my account")
	case from.App.RedirectURI != "":
		back, label = from.App.ReturnURL("error", string(fault.CodeOf(err))), p.T("Volver a la aplicación", "Back to the app")
	}
	return ssoFailedView.Refuse(p, err, ssoFailure{Back: template.URL(back), Label: label}) //nolint:gosec // this site's own, or one that the operator listed
}
