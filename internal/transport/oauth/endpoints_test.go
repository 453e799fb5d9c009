package oauth_test

import (
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func TestACodeWorksOnceForItsOwnApp(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		code := v.Open(app.Request()).Code()
		oidctest.Add(s, apps.NewApp{Code: "other"}).Redeem(code).Refused(400, "invalid_grant")
		tokens := app.Keep(app.Redeem(code))
		for _, secret := range []string{code, tokens.Refresh, app.Secret} {
			apptest.Equal(t, "a secret in the database or the log", strings.Contains(s.Dump()+s.Logs.String(), secret), false)
		}
		s.Time.Advance(5 * time.Minute)
		app.Redeem(code).Refused(400, "invalid_grant")
		tokens.Get("/oauth/userinfo").Expect(401)
		app.Refresh(tokens.Refresh).Refused(400, "invalid_grant")

		code = v.Open(app.Request()).Code()
		apptest.Equal(t, "parallel uses that win", apptest.Race(8, func(int) apptest.Response { return app.Redeem(code) })["200"], 1)

		for _, fault := range [][]string{
			{"code_verifier", ""}, {"code_verifier", strings.Repeat("x", 43)}, {"redirect_uri", oidctest.Callback + "2"},
		} {
			code = v.Open(app.Request()).Code()
			app.Redeem(code, fault...).Refused(400, "invalid_grant")
			app.Redeem(code).Refused(400, "invalid_grant")
		}
		code = v.Open(app.Request()).Code()
		s.Time.Advance(61 * time.Second)
		app.Redeem(code).Refused(400, "invalid_grant")

		code = v.Open(app.Request()).Code()
		v.Open("/account").Submit("/logout")
		app.Redeem(code).Refused(400, "invalid_grant")
	})
}

func TestWithoutPKCEAVerifierIsRefused(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		app := oidctest.Add(s, apps.NewApp{Code: "old", AppEdit: apps.AppEdit{NoPKCE: new(true), Grants: list("authorization_code")}})
		bare := app.Request("code_challenge", "", "code_challenge_method", "", "scope", "email offline_access")
		app.Redeem(v.Open(bare).Code(), "code_verifier", "").OK().Has("refresh_token", "").Has("id_token", "").Has("scope", "email")
		app.Redeem(v.Open(bare).Code()).Refused(400, "invalid_grant")
		app.Redeem(v.Open(app.Request()).Code(), "code_verifier", "").Refused(400, "invalid_grant")
	})
}

func TestARefreshTokenWorksOnlyForItsOwnApp(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		public := oidctest.Add(s, apps.NewApp{Code: "spa", Public: true})
		kept, rotating, own := app.Enter(v, "scope", "openid email"), public.Enter(v), s.NewSession(ana)
		next := public.Keep(public.Refresh(rotating.Refresh))
		s.Time.Advance(time.Minute)
		for _, token := range []string{kept.Refresh, rotating.Refresh, next.Refresh} {
			s.Refresh(token).Refused(401, fault.SessionInvalid)
			s.Post("/auth/logout", apptest.JSON{"refresh_token": token}).Refused(401, fault.SessionInvalid)
		}
		for _, token := range []string{own.RefreshToken, rotating.Refresh, next.Refresh, "\x00"} {
			app.Refresh(token).Refused(400, "invalid_grant")
		}
		public.Refresh(kept.Refresh).Refused(400, "invalid_grant")

		// A confidential app's servers refresh in parallel, and each is recorded.
		before := len(s.Logged("token_refresh"))
		apptest.Equal(t, "parallel refreshes", apptest.Race(12, func(int) apptest.Response { return app.Refresh(kept.Refresh) })["200"], 12)
		apptest.Equal(t, "their rows", len(s.Logged("token_refresh"))-before, 12)
		app.Refresh(kept.Refresh, "scope", "email").OK().Has("refresh_token", kept.Refresh).Has("scope", "email")
		app.Refresh(kept.Refresh, "scope", "email phone").Refused(400, "invalid_scope")
		app.Refresh(kept.Refresh).OK().Has("scope", "openid email")

		// None of that touched the public app's session. Its own spent token does.
		next.Get("/oauth/userinfo").OK()
		public.Refresh(rotating.Refresh).Refused(400, "invalid_grant")
		next.Get("/oauth/userinfo").Expect(401)
		kept.Get("/oauth/userinfo").OK()
	})
}

func TestABadCallGetsTheSpecificationsError(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		tokens, id := app.Enter(v), app.ClientID.String()
		good := oidctest.Values("grant_type", "refresh_token", "refresh_token", tokens.Refresh, "client_id", id, "client_secret", app.Secret).Encode()
		oidctest.Post(s.Client, "/oauth/token", good).OK()
		for _, form := range []string{good + "&grant_type=refresh_token", good + "&a=%zz"} {
			oidctest.Post(s.Client, "/oauth/token", form).Refused(400, "invalid_request")
		}
		oidctest.Post(s.Client, "/oauth/token?"+good, "").Refused(400, "invalid_request")
		oidctest.Post(s.Client, "/oauth/token", strings.Repeat("a", 70_000)).Refused(413, "invalid_request")
		s.Post("/oauth/token", apptest.JSON{"client_id": id}).Refused(400, "invalid_request")
		apptest.Equal(t, "Allow", s.Get("/oauth/token?"+good).Refused(405, "invalid_request").Header.Get("Allow"), "POST")
		app.Refresh(tokens.Refresh, "client_secret", app.Secret).Refused(400, "invalid_request")
		app.Refresh("").Refused(400, "invalid_request")
		app.Redeem("").Refused(400, "invalid_request")
		app.Call("token").Refused(400, "invalid_request")
		app.Call("token", "grant_type", "password", "username", ana, "password", apptest.Password).Refused(400, "unsupported_grant_type")
		app.Call("token", "grant_type", "client_credentials").Refused(400, "unauthorized_client")
		for _, form := range []string{"", "client_id=%00", "client_id=" + id, "client_id=" + id + "&client_secret=wrong"} {
			apptest.Equal(t, "the challenge", oidctest.Post(s.Client, "/oauth/token", form).Refused(401, "invalid_client").Header.Get("WWW-Authenticate"), `Basic realm="apps"`)
		}

		oidctest.Post(s.Client, "/oauth/userinfo", "access_token="+tokens.Access).OK()
		oidctest.Post(tokens.Client, "/oauth/userinfo", "access_token="+tokens.Access).Refused(400, "invalid_request")
		s.Get("/oauth/userinfo?access_token="+tokens.Access).Refused(400, "invalid_request")
		apptest.Equal(t, "with no token", s.Get("/oauth/userinfo").Expect(401).Header.Get("WWW-Authenticate"), "Bearer")
		s.NewSession(ana).Get("/oauth/userinfo").Refused(403, "insufficient_scope")
	})
}

func TestOnlyWrongSecretsAreLimited(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		tokens, guessed := app.Enter(v), oidctest.Add(s, apps.NewApp{Code: "guessed"})
		right := guessed
		guessed.Secret = "wrong"
		for range 3 {
			guessed.Refresh("none").Refused(401, "invalid_client")
		}
		guessed.Refresh("none").Refused(429, "temporarily_unavailable")
		apptest.Equal(t, "Retry-After", right.Refresh("none").Expect(429).Header.Get("Retry-After") != "", true)
		for range 10 {
			app.Refresh(tokens.Refresh).OK()
			app.Refresh(uuid.NewString()).Refused(400, "invalid_grant")
		}
		s.Time.Advance(time.Minute)
		right.Refresh("none").Refused(400, "invalid_grant")
	}, "RATE_LIMIT_SOLICITUDES_POR_MINUTO=3")
}

func TestIntrospectionAndRevocation(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		s.Tenant("acme", nil)
		tokens, api := app.Enter(v), oidctest.Add(s, apps.NewApp{Code: "api"})
		app.Call("introspect", "token", tokens.Refresh).OK().Has("active", "true").Has("client_id", app.ClientID.String())
		api.Call("introspect", "token", tokens.Access).OK().Has("active", "true").Has("sub", s.Row(ana).ID.String()).Has("scope", "openid")
		inactive := func(asker oidctest.App, token string) {
			t.Helper()
			apptest.Equal(t, asker.Code+" is told", string(asker.Call("introspect", "token", token).OK().Body), `{"active":false}`)
		}
		inactive(api, tokens.Refresh)
		inactive(api, tokens.Identity)
		inactive(oidctest.Add(s, apps.NewApp{Code: "third", ThirdParty: true}), tokens.Access)
		inactive(oidctest.Add(s, apps.NewApp{Code: "acme", Tenant: "acme"}), tokens.Access)
		oidctest.Add(s, apps.NewApp{Code: "spa", Public: true}).Call("introspect", "token", tokens.Access).Refused(401, "invalid_client")

		api.Call("revoke", "token", tokens.Refresh).Refused(400, "invalid_grant")
		app.Call("revoke", "token", s.NewSession(ana).RefreshToken).Refused(400, "invalid_grant")
		second := app.Enter(v)
		for _, token := range []string{tokens.Refresh, tokens.Refresh, second.Access, "nonsense", uuid.NewString()} {
			app.Call("revoke", "token", token, "token_type_hint", "access_token").OK()
		}
		inactive(app, tokens.Access)
		inactive(app, second.Refresh)
		v.Open("/account").At("/account")
	})
}

func TestBrowserAppsGetCORSForTheirOwnOrigins(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		const own, anotherApps, nobodys = "https://spa.example.com", "https://shop.example.com", "https://evil.example"
		spa := oidctest.Add(s, apps.NewApp{Code: "spa", Public: true, AppEdit: apps.AppEdit{RedirectURIs: list(own + "/cb")}})
		tokens := spa.Enter(v)
		shared := func(answer apptest.Response) bool {
			apptest.Equal(t, "credentials", answer.Header.Get("Access-Control-Allow-Credentials"), "")
			return answer.Header.Get("Access-Control-Allow-Origin") != ""
		}
		for _, origin := range []string{own, anotherApps, nobodys, "null"} {
			from, anyApps := s.With("Origin", origin), origin == own || origin == anotherApps
			apptest.Equal(t, "token for "+origin, shared(spa.CallWith(from, "token")), origin == own)
			apptest.Equal(t, "userinfo for "+origin, shared(from.As(tokens.Access).Get("/oauth/userinfo").OK()), origin == own)
			apptest.Equal(t, "a refusal for "+origin, shared(from.Get("/oauth/userinfo")), anyApps)
			apptest.Equal(t, "a preflight for "+origin, shared(from.Do("OPTIONS", "/oauth/userinfo", nil).Expect(204)), anyApps)
			apptest.Equal(t, "pages for "+origin, shared(from.Get("/oauth/authorize")), false)
			for _, path := range []string{"jwks.json", "openid-configuration", "oauth-authorization-server"} {
				apptest.Equal(t, path, shared(from.Get("/.well-known/"+path).OK()), true)
			}
		}
	})
}
