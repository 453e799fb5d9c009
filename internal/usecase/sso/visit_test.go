package sso_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

func TestAVisitBelongsToOneBrowserAndOneProvider(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, other, browser := open(s), addProvider(s, apptest.Operator, sso.NewProvider{Code: "other"}), newBrowser(t)
		visit := func() string { return p.visit(browser, user("s-1", ana), url.Values{"next": {"/account?tab=1"}}) }

		callback := visit()
		refusedPage(t, newBrowser(t).Get(callback), 400, fault.TokenInvalid)
		refusedPage(t, browser.Get(strings.Replace(callback, "state=", "state=X", 1)), 400, fault.TokenInvalid)
		refusedPage(t, browser.Get(strings.Replace(visit(), p.CallbackURL, other.CallbackURL, 1)), 400, fault.TokenInvalid)
		apptest.Equal(t, "identities", identities(s), 0)

		// Another replica can finish it, once.
		replica := apptest.Start(t, s.Config.Database, "AUTH_PUBLIC_URL="+s.URL)
		apptest.Equal(t, "destination", location(browser.Get(strings.Replace(callback, s.URL, replica.URL, 1))), "/account?tab=1")
		apptest.Equal(t, "destination of a reload", location(browser.Get(callback)), "/account?tab=1")
		apptest.Equal(t, "sessions", s.DB.SesionUsuario.Query().CountX(t.Context()), 1)

		callback = visit()
		s.Time.Advance(sso.VisitTTL)
		refusedPage(t, browser.Get(callback), 400, fault.TokenInvalid)
	})
}

func TestAnAppGetsItsTokensThroughAOneTimeCode(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, who, browser, verifier := open(s), user("s-1", ana), newBrowser(t), oauth2.GenerateVerifier()
		s.Get("/auth/sso/providers").OK().Has("proveedores.0.start_url", s.URL+"/sso/principal/acme/start")
		asked := url.Values{
			"redirect_uri": {"shop://back"}, "state": {"a b&c"},
			"code_challenge": {oauth2.S256ChallengeFromVerifier(verifier)}, "code_challenge_method": {"S256"},
		}
		bound := func() string {
			back := location(browser.Get(p.visit(browser, who, asked)).Expect(303))
			code := parameter(t, back, "code")
			apptest.Equal(t, "the app's address", back, "shop://back?code="+code+"&state=a+b%26c")
			return code
		}
		prove := func(code, verifier string) apptest.Response {
			return s.Post("/auth/sso/exchange", apptest.JSON{"code": code, "code_verifier": verifier, "use_cookie": true})
		}

		code := bound()
		prove(code, oauth2.GenerateVerifier()).Refused(401, fault.Unauthenticated)
		prove(code, verifier).Refused(401, fault.Unauthenticated)
		p.exchange(bound()).Refused(401, fault.Unauthenticated)
		prove(p.code(who), verifier).Refused(401, fault.Unauthenticated)
		if cookie := prove(bound(), verifier).OK().Has("refresh_token", "").Header.Get("Set-Cookie"); !strings.HasPrefix(cookie, "refresh_token=") {
			t.Errorf("cookie: %q", cookie)
		}

		code = p.code(who)
		if strings.Contains(s.Dump()+s.Logs.String(), code) {
			t.Error("the code is readable in the database or the log")
		}
		apptest.Equal(t, "parallel uses", apptest.Race(6, func(int) apptest.Response { return p.exchange(code) })["200"], 1)
		code = p.code(who)
		s.Time.Advance(time.Minute)
		p.exchange(code).Refused(401, fault.Unauthenticated)
	}, withApp)
}

func TestStartRefusesWhatAnAppMayNotAsk(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, browser := open(s), newBrowser(t)
		for _, query := range []url.Values{
			{"redirect_uri": {appURL + "&more"}},
			{"redirect_uri": {"https://shop.example.com/back"}},
			{"state": {"no address"}},
			{"redirect_uri": {"shop://back"}},
			{"redirect_uri": {appURL}, "code_challenge": {strings.Repeat("a", 43)}, "code_challenge_method": {"plain"}},
			{"redirect_uri": {appURL}, "state": {strings.Repeat("a", 301)}},
		} {
			refusedPage(t, browser.Get(p.startURL(query)), 400, fault.ValidationFailed)
		}
		refusedPage(t, s.Get("/sso/principal/nobody/start"), 404, fault.NotFound)
		refusedPage(t, s.Get("/sso/nowhere/acme/start"), 404, fault.NotFound)
		elsewhere := url.Values{"next": {"//elsewhere.example.com"}}
		apptest.Equal(t, "destination", location(browser.Get(p.visit(browser, user("s-1", ana), elsewhere))), "/account")
	}, withApp)
}

func TestAnAddressCannotCallAProviderWithoutLimit(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, browser := open(s), newBrowser(t)
		browser.Get(p.startURL(nil)).Expect(303)
		browser.Get(p.startURL(nil)).Expect(303)
		refusedPage(t, browser.Get(p.startURL(nil)), 429, fault.RateLimitExceeded)
		browser.Get(p.CallbackURL).Expect(400)
		refusedPage(t, browser.Get(p.CallbackURL), 429, fault.RateLimitExceeded)
	}, "RATE_LIMIT_LOGIN_POR_MINUTO=1")
}
