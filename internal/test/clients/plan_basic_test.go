package clients_test

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// takes is a check that a parameter is no obstacle.
func takes(pairs ...string) func(trial) { return func(c trial) { c.signIn(pairs...) } }

// tells is a check that userinfo has these claims for a scope, beside those that it always has.
func tells(scope string, claims ...string) func(trial) {
	return func(c trial) {
		told := apptest.Decode[map[string]json.RawMessage](c.signIn("scope", scope).Get("/oauth/userinfo"))
		want := slices.Concat(claims, []string{"sub", "tenant_id", "user_id", "user_type"})
		c.equal("the claims", fmt.Sprint(slices.Sorted(maps.Keys(told))), fmt.Sprint(slices.Sorted(slices.Values(want))))
	}
}

// asksAgain and remembers are checks of a second request, some seconds after a sign-in.
func asksAgain(pairs ...string) func(trial) {
	return func(c trial) {
		first := c.signIn()
		c.s.Time.Advance(2 * time.Second)
		apptest.Equal(c.t, "auth_time is later", oidctest.Claim(c.signIn(pairs...).Identity, "auth_time") > oidctest.Claim(first.Identity, "auth_time"), true)
	}
}

func (c trial) remembers(first oidctest.Tokens, pairs ...string) {
	c.t.Helper()
	c.s.Time.Advance(2 * time.Second)
	second := c.resume(pairs...)
	for _, claim := range []string{"sub", "auth_time"} {
		c.equal(claim, oidctest.Claim(second.Identity, claim), cmp.Or(oidctest.Claim(first.Identity, claim), "present"))
	}
}

func reusesCode(after time.Duration) func(trial) {
	return func(c trial) {
		tokens := c.signIn()
		c.s.Time.Advance(after)
		c.redeem().Refused(400, "invalid_grant")
		tokens.Get("/oauth/userinfo").Expect(401)
	}
}

func TestTheBasicPlan(t *testing.T) {
	profile, email, phone := []string{"name", "given_name", "family_name", "locale"}, []string{"email", "email_verified"}, []string{"phone_number", "phone_number_verified"}
	object := unsigned(base64.RawURLEncoding.EncodeToString([]byte(`{"scope":"openid"}`)))
	runPlan(t, map[string]func(trial){
		"oidcc-server": func(c trial) {
			c.equal("nonce", oidctest.Claim(c.signIn().Identity, "nonce"), oidctest.Nonce)
			apptest.Equal(c.t, "the code has 16 characters or more", len(c.v.Code()) >= 16, true)
		},
		"oidcc-server-client-secret-post": func(c trial) {
			c.accept(oidctest.Post(c.s.Client, "/oauth/token", oidctest.Values(
				"grant_type", "authorization_code", "code", c.v.Open(c.request()).SignIn(ana).Code(), "redirect_uri", c.RedirectURIs[0],
				"client_id", c.ClientID.String(), "client_secret", c.Secret).Encode()))
		},
		"oidcc-alternate-happy-flow": func(c trial) {
			endpoint, query, _ := strings.Cut(c.request("scope", "email openid"), "?")
			parameters := strings.Split(query, "&")
			slices.Reverse(parameters)
			c.v.Open(endpoint + "?" + strings.Join(parameters, "&")).SignIn(ana)
			c.accept(c.redeem())
		},
		"oidcc-ensure-post-request-succeeds": func(c trial) {
			_, query, _ := strings.Cut(c.request(), "?")
			c.v.Open(oidctest.Post(c.s.Client, "/oauth/authorize", query).Expect(303).Header.Get("Location")).SignIn(ana)
			c.accept(c.redeem())
		},
		"oidcc-ensure-request-with-valid-pkce-succeeds": func(c trial) { c.accept(c.Redeem(c.v.Open(c.Request()).SignIn(ana).Code())) },
		"oidcc-ensure-request-without-nonce-succeeds-for-code-flow": func(c trial) {
			c.equal("nonce", oidctest.Claim(c.signIn("nonce", "").Identity, "nonce"), "")
		},
		"oidcc-response-type-missing": func(c trial) { c.refused("invalid_request", "response_type", "") },
		"oidcc-ensure-registered-redirect-uri": func(c trial) {
			c.v.Open(c.request("redirect_uri", c.RedirectURIs[0]+"/other")).At("/oauth/authorize").Shows("redirect_uri").Page.Expect(400)
		},

		"oidcc-idtoken-signature": func(c trial) { c.equal("alg", header(c.signIn().Identity, "alg"), "RS256") },
		// The plan passes over this one where unsigned tokens are not offered.
		"oidcc-idtoken-unsigned": func(c trial) { c.discovery().Has("id_token_signing_alg_values_supported", `["RS256"]`) },

		"oidcc-userinfo-get": func(c trial) {
			c.equal("the type", c.signIn().Get("/oauth/userinfo").OK().Header.Get("Content-Type"), "application/json; charset=utf-8")
		},
		"oidcc-userinfo-post-header": func(c trial) { c.signIn().Post("/oauth/userinfo", nil).OK().Has("sub", c.s.Row(ana).ID.String()) },
		"oidcc-userinfo-post-body": func(c trial) {
			oidctest.Post(c.s.Client, "/oauth/userinfo", "access_token="+c.signIn().Access).OK().Has("sub", c.s.Row(ana).ID.String())
		},
		"oidcc-scope-profile": tells("openid profile", profile...),
		"oidcc-scope-email":   tells("openid email", email...),
		"oidcc-scope-phone":   tells("openid phone", phone...),
		"oidcc-scope-address": tells("openid address"),
		"oidcc-scope-all":     tells("openid address email phone profile", slices.Concat(profile, email, phone)...),
		// The plan warns of a name that only this parameter asked for and that is missing. Scopes alone give claims.
		"oidcc-claims-essential": func(c trial) {
			c.signIn("claims", `{"userinfo":{"name":{"essential":true}}}`).Get("/oauth/userinfo").Has("name", "")
			c.discovery().Has("claims_parameter_supported", "false")
		},

		"oidcc-display-page":   takes("display", "page"),
		"oidcc-display-popup":  takes("display", "popup"),
		"oidcc-claims-locales": takes("claims_locales", "se"),
		"oidcc-ui-locales":     takes("ui_locales", "se"),
		"oidcc-login-hint":     takes("login_hint", "someone@example.com"),

		"oidcc-ensure-request-with-unknown-parameter-succeeds": takes("unheard_of", "1"),
		"oidcc-ensure-request-with-acr-values-succeeds": func(c trial) {
			announced := apptest.Decode[struct {
				Values []string `json:"acr_values_supported"`
			}](c.discovery()).Values
			c.equal("acr", oidctest.Claim(c.signIn("acr_values", strings.Join(announced, " ")).Identity, "acr"), announced[0])
		},

		"oidcc-prompt-login":              asksAgain("prompt", "login"),
		"oidcc-max-age-1":                 asksAgain("max_age", "1"),
		"oidcc-prompt-none-not-logged-in": func(c trial) { c.refused("login_required", "prompt", "none") },
		"oidcc-prompt-none-logged-in":     func(c trial) { c.remembers(c.signIn(), "prompt", "none") },
		"oidcc-max-age-10000":             func(c trial) { c.remembers(c.signIn("max_age", "15000"), "max_age", "10000") },
		"oidcc-id-token-hint": func(c trial) {
			first := c.signIn()
			c.remembers(first, "prompt", "none", "id_token_hint", first.Identity)
		},

		"oidcc-codereuse":           reusesCode(0),
		"oidcc-codereuse-30seconds": reusesCode(30 * time.Second),
		"oidcc-refresh-token": func(c trial) {
			c.v.Open(c.request("scope", "openid offline_access", "prompt", "consent")).SignIn(ana).Decide("allow")
			first := c.accept(c.redeem())
			next := c.Keep(c.Refresh(first.Refresh).Has("token_type", "Bearer").Has("expires_in", "900"))
			apptest.Equal(c.t, "the access token is new", next.Access != first.Access, true)
			next.Get("/oauth/userinfo").OK()
			oidctest.Add(c.s, apps.NewApp{Code: "second"}).Refresh(next.Refresh).Refused(400, "invalid_grant")
		},

		"oidcc-unsigned-request-object-supported-correctly-or-rejected-as-unsupported": func(c trial) {
			c.refused("request_not_supported", "request", object)
		},
		"oidcc-request-uri-unsigned-supported-correctly-or-rejected-as-unsupported": func(c trial) {
			c.refused("request_uri_not_supported", "request_uri", c.URL+"/request")
		},
		"oidcc-ensure-request-object-with-redirect-uri": func(c trial) {
			inObject := unsigned(base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"redirect_uri":%q}`, c.RedirectURIs[0])))
			c.v.Open(c.request("request", inObject, "redirect_uri", c.URL+"/other")).At("/oauth/authorize").Page.Expect(400)
		},
	})
}
