package sso_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
)

// timedUser is someone of whom the provider says when they signed in.
type timedUser struct {
	*mockoidc.MockUser
	at time.Time
}

func provedAt(who *mockoidc.MockUser, at time.Time) mockoidc.User { return timedUser{who, at} }

func (u timedUser) Claims(_ []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	return struct {
		*mockoidc.IDTokenClaims
		Email    string `json:"email"`
		Verified bool   `json:"email_verified"`
		AuthTime int64  `json:"auth_time"`
	}{base, u.Email, u.EmailVerified, u.at.Unix()}, nil
}

func TestASignInIsOnlyAsFreshAsItsProviderSays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, who, now := open(s), user("s-1", ana), s.Time.Now()
		for name, stale := range map[string]mockoidc.User{
			"no auth_time": who, "an hour ago": provedAt(who, now.Add(-time.Hour)), "in the future": provedAt(who, now.Add(time.Hour)),
		} {
			answer := p.signIn(stale).Post("/auth/mfa/totp", apptest.JSON{})
			apptest.Equal(t, name, answer.Field("details.0.code"), "FRESH_SIGN_IN_REQUIRED")
		}
		p.signIn(provedAt(who, now.Add(-9*time.Minute))).Post("/auth/mfa/totp", apptest.JSON{}).OK()
	}, withApp)
}

func TestSigningInAgainAsksTheProviderToAskAgain(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		p, who, browser := open(s), user("s-1", ana), newBrowser(t)
		usual := location(browser.Get(p.startURL(nil)))
		apptest.Equal(t, "the usual max_age, which has the provider send auth_time", parameter(t, usual, "max_age"), "31536000")
		browser.Get(p.visit(browser, provedAt(who, s.Time.Now().Add(-time.Hour)), nil)).Expect(303)

		login := string(browser.Get(s.URL + "/login?again=1&next=/account/mfa").OK().Body)
		apptest.Equal(t, "the button asks again", strings.Contains(login, "/start?again=1&amp;next=%2Faccount%2Fmfa"), true)
		again := url.Values{"again": {"1"}}
		asked := location(browser.Get(p.startURL(again)))
		apptest.Equal(t, "max_age and prompt", parameter(t, asked, "max_age")+" "+parameter(t, asked, "prompt"), "0 login")

		ignored := browser.Get(p.visit(browser, provedAt(who, s.Time.Now().Add(-time.Hour)), again))
		refusedPage(t, ignored, 503, fault.Unavailable)
		browser.Get(p.visit(browser, provedAt(who, s.Time.Now()), again)).Expect(303)
	})
}

func TestAProviderCanBeMadeToAskEveryTime(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		asked := location(newBrowser(t).Get(open(s).startURL(nil)))
		apptest.Equal(t, "prompt", parameter(t, asked, "prompt"), "login")
	}, "AUTH_SSO_ALWAYS_ASK=true")
}
