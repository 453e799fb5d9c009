package oauth

import (
	"net/http"

	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

// logoutView is given the address that confirms.
var logoutView = pages.NewView[string](files, "templates/logout.html")

func logout(p *pages.Page, query oidc.Parameters) error {
	departure, err := p.Site.OIDC.Logout(p.Context(), p.Actor(), query, p.Gin.Request.Method == http.MethodPost)
	if err != nil {
		return err
	}
	if !departure.Ask {
		return p.SignedOut(departure.ReturnTo)
	}
	p.OnWayTo(oidc.Visit{App: departure.App, RedirectURI: departure.ReturnTo})
	return logoutView.Show(p, logoutPath+"/confirm?"+query.Encode())
}
