package clients_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func TestOIDCClientTSRunsInABrowser(t *testing.T) {
	need.NodeModules(t, "testdata")
	s := apptest.Start(t, dbtest.SQLite(t))
	s.Customer(ana)
	routes := http.NewServeMux()
	server := httptest.NewServer(routes)
	defer server.Close()
	sameSite, otherSite := server.URL, localhost(server.URL)
	app := oidctest.Add(s, apps.NewApp{Public: true, AppEdit: apps.AppEdit{
		RedirectURIs:   list(sameSite+"/callback", sameSite+"/silent", otherSite+"/callback", otherSite+"/silent"),
		PostLogoutURIs: list(sameSite+"/bye", otherSite+"/bye"),
	}})
	for pattern, file := range map[string]string{"/": "spa.html", "/oidc-client-ts.js": "node_modules/oidc-client-ts/dist/browser/oidc-client-ts.min.js"} {
		routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, "testdata/"+file) })
	}
	routes.HandleFunc("/settings.js", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintf(w, "const settings = { authority: %q, client_id: %q };", s.URL, app.ClientID)
	})

	b := browsertest.Start(t, s.URL)
	press := func(button, want string) {
		t.Helper()
		b.Click("#" + button).Await(button + ": ").Shows(button + ": " + want)
	}
	// A frame on another site's page is sent none of Portero's cookies.
	for origin, inFrame := range map[string]string{sameSite: ana + ", new token true, new session true", otherSite: "failed with login_required"} {
		b.Visit(origin).Click("#login").Await("para continuar a").SignIn(ana, apptest.Password)
		b.Await("/callback: ").Shows(ana + ", the cart")
		press("userinfo", ana)
		press("refresh", ana+", new token true, new session false")
		press("frame", inFrame)
		press("revoke", "done")
		press("userinfo", `Bearer error="invalid_token"`)
		b.Click("#logout").Await("/bye: ").Shows("/bye: left").Visit("/account").At("/login")
	}
}
