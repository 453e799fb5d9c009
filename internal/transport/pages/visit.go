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

// followVisit notes the app that a destination leads to, if it leads to one.
func (p *Page) followVisit(next string) error {
	plain, found := strings.CutPrefix(next, ContinuePath+"?request=")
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
func (p *Page) resumeVisit() error {
	login, _ := keptLogin.get(p, "")
	address, err := url.Parse(login)
	if err != nil {
		return err
	}
	return p.followVisit(address.Query().Get("next"))
}

// OnWayTo has the page name an app, speak the language that it asked for, and let its forms lead there.
func (p *Page) OnWayTo(visit oidc.Visit) {
	p.visit, p.info.Actor.Lang = visit, cmp.Or(visit.Lang, p.info.Actor.Lang)
}

// Visit is the app that the person is on their way to. Its name is empty if there is none.
func (f *Frame) Visit() oidc.Visit { return f.page.visit }

// contentPolicy is securityPolicy for this page. Browsers hold every redirect that follows a form
// to form-action, and the app may send the person on to another of its hosts.
func (p *Page) contentPolicy() string {
	scheme, _, found := strings.Cut(p.visit.RedirectURI, ":")
	switch {
	case !found:
		return securityPolicy
	case scheme == "https":
		return securityPolicy + " https:"
	}
	return securityPolicy + " https: " + scheme + ":"
}
