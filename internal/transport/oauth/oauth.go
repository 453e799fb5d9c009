// Package oauth is the way in for apps: the endpoints of OAuth 2.0 and OpenID Connect under /oauth/,
// and the pages that people see on their way through them.
package oauth

import (
	"embed"
	"errors"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

//go:embed templates
var files embed.FS

const (
	authorizePath   = "/oauth/authorize"
	logoutPath      = "/oauth/logout"
	tokenPath       = "/oauth/token" //nolint:gosec // a path
	userinfoPath    = "/oauth/userinfo"
	revokePath      = "/oauth/revoke"
	introspectPath  = "/oauth/introspect"
	startDevicePath = "/oauth/device_authorization"
)

// Mount adds the endpoints to engine, and their pages to site.
func Mount(engine *gin.Engine, site *pages.Site) {
	mountDiscovery(engine, site.Config)
	endpoints{OIDC: site.OIDC, Apps: site.Apps}.mount(engine)

	site.Public("GET "+authorizePath, inBrowser(authorize))
	site.Unguarded("POST "+authorizePath, askAgainWithGet)
	site.Public("GET "+pages.ContinuePath, inBrowser(resume))
	site.Private("POST "+pages.ContinuePath, decide)

	site.Public("GET "+oidc.DevicePath, showDevice)
	site.Public("POST "+oidc.DevicePath, func(p *pages.Page) error { return claimDevice(p, p.Form("user_code")) })
	site.Public("GET "+oidc.QRPath, showQR)

	site.Public("GET "+logoutPath, inBrowser(logout))
	site.Unguarded("POST "+logoutPath, askAgainWithGet)
	site.Public("POST "+logoutPath+"/confirm", inBrowser(logout))

	site.Private("POST /account/apps/:client_id/withdraw", withdraw)
	site.AccountSections = append(site.AccountSections, appsPanel)
}

// inBrowser gives a handler the request's query, and an actor who has the browser's session if there is one.
func inBrowser(handle func(*pages.Page, oidc.Parameters) error) pages.Handler {
	return func(p *pages.Page) error {
		query, err := url.ParseQuery(p.Gin.Request.URL.RawQuery)
		if err != nil {
			return unreadable()
		}
		p.OnWayTo(oidc.Visit{Lang: oidc.Language(query)})
		if err := p.RequireSession(); err != nil && !errors.Is(err, pages.ErrSignedOut) {
			return err
		}
		return handle(p, query)
	}
}

// maxQuery is what proxies commonly allow in a request's first line.
const maxQuery = 8000

// askAgainWithGet answers an app's posted form. A browser sends no cookie with another site's POST, and does with the GET.
func askAgainWithGet(p *pages.Page) error {
	if err := p.Gin.Request.ParseForm(); err != nil {
		return unreadable()
	}
	query := p.Gin.Request.Form.Encode()
	if len(query) > maxQuery {
		return fault.New(fault.PayloadTooLarge)
	}
	if p.Gin.Request.Form.Has("client_secret") { // it must not be copied into an address
		return fault.Invalid(fault.Malformed("client_secret", i18n.T("Nunca debe pasar por un navegador", "Must never pass through a browser")))
	}
	return p.Redirect(p.Gin.FullPath() + "?" + query)
}

func unreadable() error {
	return fault.Say(fault.ValidationFailed, i18n.T("No se pudo leer la solicitud de la aplicación", "The app's request could not be read"))
}
