package clients_test

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
)

// leave signs in, and asks to sign out with a whole request but for these parameters.
func (c trial) leave(change func(idToken string) []string) *oidctest.Visitor {
	c.t.Helper()
	hint := c.signIn().Identity
	whole := []string{"id_token_hint", hint, "post_logout_redirect_uri", c.PostLogoutURIs[0], "state", "left"}
	return c.v.Open(c.discovery().Field("end_session_endpoint") + "?" + oidctest.Values(append(whole, change(hint)...)...).Encode())
}

func with(pairs ...string) func(string) []string { return func(string) []string { return pairs } }

func (c trial) isSignedOut() { c.t.Helper(); c.refused("login_required", "prompt", "none") }

// staysIn is a check that a request gets an error page, and ends nothing.
func (c trial) staysIn(change func(string) []string) {
	c.t.Helper()
	c.leave(change).At("/oauth/logout").Page.Expect(400)
	c.resume("prompt", "none")
}

// asksFirst is a check that the person is asked, and then told that they have signed out.
func asksFirst(pairs ...string) func(trial) {
	return func(c trial) {
		c.leave(with(pairs...)).Submit("/oauth/logout/confirm").Shows("Sesión cerrada")
		c.isSignedOut()
	}
}

func TestTheRPInitiatedLogoutPlan(t *testing.T) {
	const plan = "oidcc-rp-initiated-logout"
	runPlan(t, map[string]func(trial){
		plan + "-discovery-endpoint-verification": func(c trial) { c.discovery().Has("end_session_endpoint", c.s.URL+"/oauth/logout") },
		plan: func(c trial) {
			c.equal("the way back", c.leave(with()).URL.String(), c.PostLogoutURIs[0]+"?state=left")
			c.isSignedOut()
		},
		plan + "-no-state": func(c trial) {
			c.equal("the way back", c.leave(with("state", "")).URL.String(), c.PostLogoutURIs[0])
			c.isSignedOut()
		},
		plan + "-no-post-logout-redirect-uri": func(c trial) {
			c.leave(with("post_logout_redirect_uri", "")).Shows("Sesión cerrada")
			c.isSignedOut()
		},
		plan + "-no-params":  asksFirst("id_token_hint", "", "post_logout_redirect_uri", "", "state", ""),
		plan + "-only-state": asksFirst("id_token_hint", "", "post_logout_redirect_uri", ""),

		plan + "-no-id-token-hint":             func(c trial) { c.staysIn(with("id_token_hint", "")) },
		plan + "-bad-post-logout-redirect-uri": func(c trial) { c.staysIn(with("post_logout_redirect_uri", c.URL+"/other")) },
		plan + "-query-added-to-post-logout-redirect-uri": func(c trial) {
			c.staysIn(with("post_logout_redirect_uri", c.PostLogoutURIs[0]+"?more=1"))
		},
		plan + "-modified-id-token-hint": func(c trial) {
			c.staysIn(func(hint string) []string { return []string{"id_token_hint", unsigned(strings.Split(hint, ".")[1])} })
		},
		plan + "-bad-id-token-hint": func(c trial) {
			c.staysIn(func(hint string) []string {
				signed := hint[:strings.LastIndex(hint, ".")]
				strangers, err := rsa.GenerateKey(rand.Reader, 2048)
				apptest.Must(c.t, err)
				signature, err := jwt.SigningMethodRS256.Sign(signed, strangers)
				apptest.Must(c.t, err)
				return []string{"id_token_hint", signed + "." + base64.RawURLEncoding.EncodeToString(signature)}
			})
		},
	})
}

func TestTheBackChannelLogoutPlan(t *testing.T) {
	runPlan(t, map[string]func(trial){
		"oidcc-backchannel-logout-discovery-endpoint-verification": func(c trial) {
			c.discovery().Has("backchannel_logout_supported", "true").Has("backchannel_logout_session_supported", "true")
		},
		"oidcc-backchannel-rp-initiated-logout": func(c trial) {
			var session string
			c.leave(func(hint string) []string { session = oidctest.Claim(hint, "sid"); return nil })
			c.equal("the way back", c.v.URL.String(), c.PostLogoutURIs[0]+"?state=left")
			apptest.Eventually(c.t, "a logout token that go-oidc accepts", func() bool { return c.ended.String() != "" })
			sid, form, _ := strings.Cut(strings.TrimSpace(c.ended.String()), " ")
			told, alone := strings.CutPrefix(form, "logout_token=")
			apptest.Equal(c.t, "the token is the only parameter", alone && !strings.Contains(told, "&"), true)
			c.equal("sid", sid, session)
			c.equal("sub", oidctest.Claim(told, "sub"), c.s.Row(ana).ID.String())
			c.equal("typ", header(told, "typ"), "logout+jwt")
			c.equal("nonce", oidctest.Claim(told, "nonce"), "")
			c.isSignedOut()
		},
	})
}
