package sso_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

// atProvider leaves a tab at the provider's own page, which has a link to accept and one to cancel.
func atProvider(tab *browsertest.Browser, from string) *browsertest.Browser {
	return tab.Visit(from).Follow(`a[href*="/sso/"]`).At(mockoidc.AuthorizationEndpoint)
}

func TestGoingBackAndReloadingAroundAProvider(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t), withApp)
	p := addProvider(s, apptest.Operator, sso.NewProvider{CreateCustomers: true})
	p.asks.Store(true)
	s.Customer(ana)
	b := browsertest.Start(t, s.URL)
	accept := func(tab *browsertest.Browser, email string) *browsertest.Browser {
		t.Helper()
		p.QueueUser(user(email, email))
		return tab.Follow("#accept")
	}

	accept(atProvider(b, "/account/activity"), ana).Shows("Ya hay una cuenta").Reload().Shows("Ya hay una cuenta")
	accept(b.Back(), "new@example.com").Shows("ya se usó")
	apptest.Equal(t, "the destination", b.Follow("#back").URL().Query().Get("next"), "/account/activity")

	other := atProvider(b.NewTab(), "/account/password")
	atProvider(b, "/account/activity").Follow("#cancel").Shows("cancelado").Reload().Shows("cancelado")
	accept(b.Back(), "new@example.com").At("/account/activity")
	accept(b.Back(), "new@example.com").At("/account/activity")
	accept(other, "new@example.com").At("/account/password")
	b.Visit("/account").Follow(`form[action="/logout"] button`)
	accept(other.Back(), "new@example.com").Shows("ya se usó").Follow("#back").At("/login")

	b.Visit(p.startURL(url.Values{"redirect_uri": {appURL}}))
	s.Time.Advance(sso.VisitTTL)
	accept(b, "new@example.com").Shows("venció", "Volver a la aplicación").Reload().Shows("venció", "Volver a la aplicación")
}

func TestAbandonedVisitsDoNotPileUpInTheBrowser(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t))
	p := open(s)
	p.asks.Store(true)
	b := browsertest.Start(t, s.URL)
	start := p.startURL(url.Values{"next": {"/account?" + strings.Repeat("a", 300)}})
	for range 15 {
		b.Visit(start)
	}
	b.NewTab().Visit(start)
	size := 0
	for _, cookie := range b.Cookies() {
		size += len(cookie.Name) + len(cookie.Value)
	}
	if size > 5<<10 {
		t.Errorf("the cookies take %d bytes", size)
	}
	p.QueueUser(user("s-1", ana))
	b.Follow("#accept").At("/account")
}

func TestALongDestinationSurvivesAVisit(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, dbtest.SQLite(t))
	p, filtered := open(s), "/admin/audit?"+strings.Repeat("evento=login_failed&", 35)
	for next, want := range map[string]string{filtered: filtered, "/admin/audit?" + strings.Repeat("a&", 900): "/admin/audit"} {
		browser := newBrowser(t)
		arrival := browser.Get(p.visit(browser, user("s-1", ana), url.Values{"next": {next}})).Expect(303)
		apptest.Equal(t, "the destination", location(arrival), want)
		var headers strings.Builder
		apptest.Must(t, arrival.Header.Write(&headers))
		if headers.Len() > 4000 {
			t.Errorf("the headers take %d bytes", headers.Len())
		}
	}
}
