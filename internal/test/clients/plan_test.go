package clients_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// The plan_*_test.go files follow four plans of the OpenID Foundation's conformance suite, with a
// check of our own under the name of each module. They are not that suite, and certify nothing.

// trial is what one check has to itself: an app as the plans register it, and a browser with no cookies.
type trial struct {
	*shop
	t *testing.T
	s *apptest.Service
	v *oidctest.Visitor
}

func runPlan(t *testing.T, checks map[string]func(c trial)) {
	t.Helper()
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Create("", person.New{Profile: person.Profile{Email: ana, Name: "Ana", Surname: "Ruiz", Phone: "+51 987654321"}})
		for i, name := range slices.Sorted(maps.Keys(checks)) {
			t.Run(name, func(t *testing.T) {
				own := *s
				own.T = t
				app := openShop(&own, apps.NewApp{Code: fmt.Sprint("app", i), AppEdit: apps.AppEdit{NoPKCE: new(true)}})
				checks[name](trial{shop: app, t: t, s: &own, v: oidctest.NewVisitor(&own)})
			})
		}
	})
}

func (c trial) equal(what, got, want string) { c.t.Helper(); apptest.Equal(c.t, what, got, want) }

// request has no PKCE, as those of the plans have none.
func (c trial) request(pairs ...string) string {
	return c.Request(append([]string{"code_challenge", "", "code_challenge_method", ""}, pairs...)...)
}

// signIn needs the sign-in form, and resume needs no page.
func (c trial) signIn(pairs ...string) oidctest.Tokens {
	c.t.Helper()
	c.v.Open(c.request(pairs...)).SignIn(ana)
	return c.accept(c.redeem())
}

func (c trial) resume(pairs ...string) oidctest.Tokens {
	c.t.Helper()
	c.v.Open(c.request(pairs...))
	return c.accept(c.redeem())
}

func (c trial) redeem() apptest.Response {
	c.t.Helper()
	c.equal("state", c.v.Answer("state"), oidctest.State)
	return c.Redeem(c.v.Code(), "code_verifier", "")
}

// accept makes the checks that the plans make of every answer of the token endpoint.
func (c trial) accept(answer apptest.Response) oidctest.Tokens {
	c.t.Helper()
	tokens := c.Keep(answer.Has("token_type", "Bearer").Has("expires_in", "900"))
	c.equal("Cache-Control", answer.Header.Get("Cache-Control"), "no-store")
	verified, err := c.verifier.Verify(c.t.Context(), tokens.Identity)
	apptest.Must(c.t, err)
	apptest.Must(c.t, verified.VerifyAccessToken(tokens.Access))
	tokens.Get("/oauth/userinfo").OK().Has("sub", verified.Subject)
	return tokens
}

// refused makes those that they make of every error that an app is sent.
func (c trial) refused(code string, pairs ...string) {
	c.t.Helper()
	answer := c.v.Open(c.request(pairs...)).Refused(code).URL.Query()
	c.equal("the parameters", strings.Join(slices.Sorted(maps.Keys(answer)), " "), "error error_description iss state")
	c.equal("state", answer.Get("state"), oidctest.State)
	c.equal("what a description may not hold", regexp.MustCompile(`[^ -~]|["\\]`).FindString(answer.Get("error_description")), "")
}

func header(token, name string) string { return oidctest.Claim("."+token, name) }

func unsigned(payload string) string {
	return base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + payload + "."
}

func (c trial) discovery() apptest.Response {
	c.t.Helper()
	return c.s.Get("/.well-known/openid-configuration").OK()
}

func TestTheConfigPlan(t *testing.T) {
	runPlan(t, map[string]func(trial){"oidcc-discovery-endpoint-verification": func(c trial) {
		document := c.discovery().Has("issuer", c.s.URL).
			Has("response_types_supported", `["code"]`).Has("subject_types_supported", `["public"]`).
			Has("id_token_signing_alg_values_supported", `["RS256"]`).Has("code_challenge_methods_supported", `["S256"]`).
			Has("grant_types_supported.0", "authorization_code").Has("scopes_supported.0", "openid").Has("ui_locales_supported", `["es","en"]`).
			Has("request_parameter_supported", "false").Has("request_uri_parameter_supported", "false").Has("registration_endpoint", "")
		c.equal("the type", document.Header.Get("Content-Type"), "application/json; charset=utf-8")

		// Each address is the issuer's, and so is HTTPS in production, and something answers there.
		for name := range apptest.Decode[map[string]json.RawMessage](document) {
			if strings.HasSuffix(name, "_endpoint") || name == "jwks_uri" {
				path, own := strings.CutPrefix(document.Field(name), c.s.URL)
				apptest.Equal(c.t, name+" is served", own && c.s.Get(path).Status != http.StatusNotFound, true)
			}
		}
		keys := c.s.Get(strings.TrimPrefix(document.Field("jwks_uri"), c.s.URL)).OK().Has("keys.0.kty", "RSA").Has("keys.0.use", "sig").Has("keys.0.d", "")
		tokens := c.signIn("scope", "openid profile email phone roles")
		c.equal("kid", header(tokens.Identity, "kid"), keys.Field("keys.0.kid"))
		for claim := range apptest.Decode[map[string]json.RawMessage](tokens.Get("/oauth/userinfo")) {
			apptest.Equal(c.t, claim+" is announced", strings.Contains(document.Field("claims_supported"), `"`+claim+`"`), true)
		}
	}})
}
