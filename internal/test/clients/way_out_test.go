package clients_test

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func TestSomeoneConsentsAndLaterEndsTheAppsAccess(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{Code: "coupons", ThirdParty: true, AppEdit: apps.AppEdit{Name: new("Cupones <Ya>")}})
	s.Customer(ana)
	app.enter(b, "scope", "openid email profile offline_access").SignIn(ana, apptest.Password)
	b.Shows("Cupones <Ya>", "Ver su email", "Mantener el acceso").Look("app-consent").Follow("button[value=deny]").Shows("Refused: access_denied")
	app.enter(b).Follow("button[value=allow]").Shows(welcome(ana))
	app.enter(b).Shows(welcome(ana))
	openShop(s, apps.NewApp{}).enter(b).Shows(welcome(ana))

	b.Visit("/account").Shows("Cupones <Ya>", "De terceros", shopName).Look("account-apps")
	activity := b.Text("#activity")
	apptest.Equal(t, "the app, and her own browser, in "+activity, strings.Count(activity, "coupons · Chrome en Windows"), 3)
	b.Follow("form[action*='" + app.ClientID.String() + "'] button").At("/account").Shows("ya no tiene acceso")
	apptest.Equal(t, "apps left", b.Count("#apps li"), 1)
	app.awaitLogout(t)
	app.enter(b, "prompt", "none").Shows("Refused: consent_required")
}

func TestSomeoneSignsOutFromAnAppAndIsBackInIt(t *testing.T) {
	s, app, b := browse(t, apps.NewApp{})
	s.Customer(ana)
	logout := func(pairs ...string) string {
		return s.URL + "/oauth/logout?" + oidctest.Values(append(pairs, "post_logout_redirect_uri", app.URL+"/bye", "state", "left")...).Encode()
	}
	app.enter(b).SignIn(ana, apptest.Password).Shows(welcome(ana))
	app.post(b, logout("id_token_hint", idToken(app.tokens.Load()))).Shows("Bye, state=left")
	app.awaitLogout(t)

	app.enter(b).SignIn(ana, apptest.Password).Shows(welcome(ana))
	app.post(b, logout("client_id", app.ClientID.String())).Shows("Lo pide " + shopName).Look("app-logout")
	apptest.Equal(t, "buttons that sign out", b.Count("button"), 1)
	b.Follow("main button").Shows("Bye, state=left")
	app.awaitLogout(t)
	app.enter(b, "prompt", "none").Shows("Refused: login_required")
}
