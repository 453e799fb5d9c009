package clients_test

import (
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

// startHeadOffice runs a second Portero and makes it a provider of s. It is at localhost, so that the two share no cookie.
func startHeadOffice(t *testing.T, s *apptest.Service) *apptest.Service {
	t.Helper()
	front := httptest.NewUnstartedServer(nil)
	issuer := localhost("http://" + front.Listener.Addr().String())
	head := apptest.Start(t, dbtest.SQLite(t), "AUTH_NAME=Central", "AUTH_PUBLIC_URL="+issuer)
	behind, err := url.Parse(head.URL)
	apptest.Must(t, err)
	front.Config.Handler = httputil.NewSingleHostReverseProxy(behind)
	front.Start()
	t.Cleanup(front.Close)

	branch := oidctest.Add(head, apps.NewApp{Code: "branch", AppEdit: apps.AppEdit{RedirectURIs: list(s.URL + "/sso/principal/central/callback")}})
	provider := sso.NewProvider{Code: "central", Name: "Central", CreateCustomers: true}
	provider.Issuer, provider.ClientID, provider.ClientSecret = issuer, branch.ClientID.String(), branch.Secret
	_, err = s.SSO.Add(t.Context(), apptest.Operator, provider)
	apptest.Must(t, err)
	return head
}

func TestOnePorteroSignsInThroughAnotherOnTheWayToAnApp(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{})
	head := startHeadOffice(t, s)
	account := head.Customer(ana).ID.String()
	const button = `a[href*="/sso/"]`

	app.enter(b).Follow(button).Shows("Central", "branch").SignIn(ana, apptest.Password).Shows(welcome(ana), "amr=[sso]")
	apptest.Equal(t, "her subject at the provider", s.DB.IdentidadExterna.Query().OnlyX(t.Context()).Sujeto, account)
	apptest.Equal(t, "what the branch asked for", apptest.Field(head.Logged("app_authorized")[0].Metadata, "scope"), "openid email profile")

	// The demand for a new sign-in is passed on.
	for _, each := range []*apptest.Service{s, head} {
		each.Time.Advance(2 * time.Minute)
	}
	app.enter(b, "prompt", "login").Follow(button).Shows("branch").SignIn(ana, apptest.Password).Shows(welcome(ana))

	// Someone who is asked to register may turn out to have an account, and an old sign-in, at the provider.
	for _, each := range []*apptest.Service{s, head} {
		each.Time.Advance(2 * time.Minute)
	}
	b.Visit("/account").Follow(".topbar button")
	app.enter(b, "prompt", "create").Follow(".aside a").Follow(button).Shows(welcome(ana))
}
