package pages

import (
	"cmp"
	"errors"
	"net/url"
	"strings"

	"github.com/portero-auth/portero/internal/usecase/oidc"
)

// ContinuePath takes up an app's request, when the person has done what it needed.
const ContinuePath = "/oauth/continue"

// ContinueURL is ContinuePath for a stored request.
func ContinueURL(request string) string { return ContinuePath + "?request=" + url.QueryEscape(request) }

// followVisit notes the app that a destination leads to, if it leads to one.
func (p *Page) followVisit(next string) error {
	plain, found := strings.CutPrefix(next, ContinueURL(""))
	if !found {
		return nil
	}
	visit, err := p.Site.OIDC.Visit(p.Context(), plain)
	if err == nil {
		p.OnWayTo(visit)
	} else if !errors.Is(err, oidc.ErrGone) { // which the end of the way will explain
		return err
	}
	return nil
}

// resumeVisit is followVisit for a page that a mailed link opens, whose address has no destination.
func (p *Page) resumeVisit() error { return p.followVisit(p.keptNext()) }

// OnWayTo has the page name an app, speak the language that it asked for, and let its forms lead there.
func (p *Page) OnWayTo(visit oidc.Visit) {
	p.visit, p.info.Actor.Lang = visit, cmp.Or(p.chosenLanguage, visit.Lang, p.info.Actor.Lang)
}

// Visit is the app that the person is on their way to. Its name is empty if there is none.
func (f *Frame) Visit() oidc.Visit { return f.page.visit }

// LogoutURL keeps the way to an app, for whoever signs in next.
func (f *Frame) LogoutURL() string {
	if f.page.visit.Request == "" {
		return Detour("/logout", "", f.page.tenantCode(), "")
	}
	return Detour("/logout", ContinueURL(f.page.visit.Request), f.page.visit.App.Tenant, "")
}

// contentPolicy lets forms lead only to this site, except on the way to an app. Browsers hold every
// redirect that follows a form to form-action, and an app may send the person on to any host or scheme.
func (p *Page) contentPolicy() string {
	if p.visit.RedirectURI != "" {
		return securityPolicy
	}
	return securityPolicy + "; form-action 'self'"
}
