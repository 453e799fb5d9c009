package pages

import (
	"slices"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

type ssoSection struct {
	Providers []sso.Connection
	// PublicURL is where linking begins, since that is the host to which a provider sends the browser back.
	PublicURL string
}

func ssoPanel(p *Page) (Section, error) {
	connections, err := p.Site.SSO.Connections(p.Context(), p.Actor())
	if err != nil || len(connections.Providers) == 0 {
		return "", err
	}
	return ssoSectionView.Section(p, ssoSection{Providers: connections.Providers, PublicURL: p.Site.Config.PublicURL})
}

type ssoLinking struct {
	Provider    sso.Connection
	HasPassword bool
}

func findSSOLinking(p *Page) (ssoLinking, error) {
	connections, err := p.Site.SSO.Connections(p.Context(), p.Actor())
	if err != nil {
		return ssoLinking{}, err
	}
	at := slices.IndexFunc(connections.Providers, func(c sso.Connection) bool { return c.Code == p.Gin.Param("provider") })
	if at < 0 {
		return ssoLinking{}, NotFound()
	}
	return ssoLinking{Provider: connections.Providers[at], HasPassword: connections.HasPassword}, nil
}

func showSSOLink(p *Page) error {
	linking, err := findSSOLinking(p)
	if err != nil {
		return err
	}
	return ssoLinkView.Show(p, linking)
}

func linkSSO(p *Page) error {
	linking, err := findSSOLinking(p)
	if err != nil {
		return err
	}
	departure, err := p.Site.SSO.BeginLink(p.Context(), p.Actor(), linking.Provider.Code, p.Form("password"))
	if err != nil {
		return ssoLinkView.Refuse(p, err, linking)
	}
	keepTicket(p, departure)
	// Not a redirect: browsers hold a form's redirects to form-action, and a provider may send on to any host.
	p.Gin.Header("Refresh", "0; url="+departure.URL)
	return ssoLeaveView.Show(p, departure.URL)
}

func unlinkSSO(p *Page) error {
	err := p.Site.SSO.Unlink(p.Context(), p.Actor(), p.Gin.Param("provider"))
	switch refusal, refused := fault.As(err); {
	case refused:
		p.Warn(refusal.Message.In(p.Actor().Lang))
	case err != nil:
		return err
	default:
		p.Notify(p.T("El proveedor ya no está vinculado a su cuenta.", "The provider is no longer linked to your account."))
	}
	return p.Redirect("/account")
}
