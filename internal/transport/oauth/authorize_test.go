package oauth_test

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

const (
	ana  = "ana@example.com"
	luis = "luis@example.com"
)

// withApp runs a test with a default app, and a customer who is signed in.
func withApp(t *testing.T, test func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor), settings ...string) {
	t.Helper()
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		test(t, s, oidctest.Add(s, apps.NewApp{AppEdit: apps.AppEdit{Name: new("Tienda <b>Sol</b>")}}), oidctest.SignedIn(s, ana))
	}, settings...)
}

func list(items ...string) *[]string { return &items }

func claims(t *testing.T, token string, pairs ...string) {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		apptest.Equal(t, "the claim "+pair[0], oidctest.Claim(token, pair[0]), pair[1])
	}
}

func TestAPersonSignsInOnceForAllApps(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, _ *oidctest.Visitor) {
		v := oidctest.NewVisitor(s).Open(app.Request("scope", "openid email profile", "login_hint", ana, "ui_locales", "fr en-GB"))
		v.At("/login").Shows("to continue to", "Tienda <b>Sol</b>", `value="`+ana+`"`)
		apptest.Equal(t, "the app's name as markup", strings.Contains(string(v.Page.Body), "<b>Sol"), false)
		apptest.Equal(t, "state", v.SignIn(ana).Answer("state"), oidctest.State)

		answer := app.Redeem(v.Code()).OK().Has("token_type", "Bearer").Has("scope", "openid email profile").Has("expires_in", "900")
		apptest.Equal(t, "Cache-Control", answer.Header.Get("Cache-Control"), "no-store")
		tokens, id, account := app.Keep(answer), app.ClientID.String(), s.Row(ana).ID.String()
		claims(t, tokens.Identity, "iss", s.URL, "aud", id, "sub", account, "nonce", oidctest.Nonce, "acr", "single", "amr", `["pwd"]`,
			"email", ana, "email_verified", "true", "name", "Ana Ruiz", "sid", oidctest.Claim(tokens.Access, "sid"), "type", "")
		claims(t, tokens.Access, "type", "access", "aud", "portero", "client_id", id, "scope", "openid email profile", "email", "", "roles", "")
		tokens.Get("/oauth/userinfo").OK().Has("sub", account).Has("given_name", "Ana").Has("email", ana).Has("phone_number", "")
		tokens.Get("/auth/validate").OK().Has("client_id", id)
		s.As(tokens.Identity).Get("/oauth/userinfo").Refused(401, "invalid_token")

		s.Time.Advance(time.Hour)
		other := oidctest.Add(s, apps.NewApp{Code: "other"}).Enter(v, "prompt", "none")
		claims(t, other.Identity, "auth_time", oidctest.Claim(tokens.Identity, "auth_time"), "email", "")
		other.Get("/oauth/userinfo").OK().Has("email", "").Has("name", "")
		apptest.Equal(t, "the app in the log", apptest.Field(s.Logged("app_authorized")[1].Metadata, "aplicacion"), "other")
	})
}

func TestAnErrorIsAPageUntilAppAndAddressAreKnownGood(t *testing.T) {
	withApp(t, func(t *testing.T, _ *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		requests := []string{
			app.Request("client_id", ""), app.Request("client_id", uuid.NewString()), app.Request("client_id", "\x00'"),
			app.Request("client_id", strings.ToUpper(app.ClientID.String())), app.Request() + "&client_id=" + app.ClientID.String(),
			app.Request() + "&redirect_uri=" + oidctest.Callback, app.Request() + "&state=%zz",
		}
		for _, address := range []string{
			"", oidctest.Callback + "/", oidctest.Callback + "?a=b", oidctest.Callback + "#a", oidctest.Callback + "/../callback",
			"https://SHOP.example.com/callback", "https://shop.example.com:443/callback", "https://shop.example.com.evil.example/callback",
		} {
			requests = append(requests, app.Request("redirect_uri", address, "response_type", "token"))
		}
		for _, request := range requests {
			v.Open(request).At("/oauth/authorize").Page.Expect(400)
		}
	})
}

func TestABadAddressIsExplainedInTheNameOfTheAppsTenant(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		app := oidctest.Add(s, apps.NewApp{Tenant: "acme"})
		page := oidctest.NewVisitor(s).Open(app.Request("redirect_uri", "https://other.example.com/")).Page.Expect(400)
		_, title, _ := strings.Cut(string(page.Body), "<title>")
		title, _, _ = strings.Cut(title, "</title>")
		apptest.Equal(t, "the tenant in the title "+title, strings.Contains(strings.ToLower(title), "acme"), true)
	})
}

func TestOnlyAPublicAppsLoopbackAddressTakesAnyPort(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		addresses := apps.AppEdit{RedirectURIs: list("http://127.0.0.1/cb", "http://[::1]:8000/cb")}
		public := oidctest.Add(s, apps.NewApp{Code: "public", Public: true, AppEdit: addresses})
		for _, address := range []string{"http://127.0.0.1:9/cb", "http://[::1]:9/cb"} {
			public.Redeem(v.Open(public.Request("redirect_uri", address)).Code(), "redirect_uri", address).OK()
		}
		for _, address := range []string{"http://127.0.0.1:9/other", "http://127.0.0.1:9@evil.example/cb", "http://127.0.0.1.evil.example/cb", "http://localhost:9/cb"} {
			v.Open(public.Request("redirect_uri", address)).Page.Expect(400)
		}
		v.Open(oidctest.Add(s, apps.NewApp{Code: "server", AppEdit: addresses}).Request("redirect_uri", "http://127.0.0.1:9/cb")).Page.Expect(400)
	})
}

func TestABadRequestGetsTheSpecificationsError(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		for code, requests := range map[string][][]string{
			"unsupported_response_type": {{"response_type", "token"}, {"response_type", "code id_token"}},
			"invalid_scope":             {{"scope", "openid admin"}, {"scope", "openid \"ñ\x00"}, {"scope", strings.Repeat("openid ", 400)}},
			"request_not_supported":     {{"request", "a.b.c"}},
			"request_uri_not_supported": {{"request_uri", "https://shop.example.com/r"}},
			"invalid_request": {
				{"response_type", ""}, {"code_challenge", "", "code_challenge_method", ""}, {"code_challenge_method", "plain"},
				{"code_challenge_method", ""}, {"code_challenge", "short"}, {"prompt", "none login"}, {"prompt", "maybe"}, {"max_age", "-1"},
				{"max_age", "soon"}, {"response_mode", "jwt"}, {"nonce", "\x00"}, {"id_token_hint", "a.b.c"}, {"client_secret", app.Secret},
			},
		} {
			for _, pairs := range requests {
				apptest.Equal(t, "state", v.Open(app.Request(pairs...)).Refused(code).Answer("state"), oidctest.State)
			}
		}
		v.Open(app.Request() + "&scope=email").Refused("invalid_request")
		v.Open(app.Request("state", strings.Repeat("s", 3000))).Refused("invalid_request")
		v.Open(oidctest.Add(s, apps.NewApp{Code: "machine", AppEdit: apps.AppEdit{Grants: list("client_credentials")}}).Request()).Refused("unauthorized_client")
		app.Enter(v, "scope", "openid address", "display", "popup", "claims", "{}", "unknown", "1", "max_age", "18446744073709551615")
	})
}

func TestTheAnswerTravelsAsAsked(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		fragment, err := url.ParseQuery(v.Open(app.Request("response_mode", "fragment")).URL.EscapedFragment())
		apptest.Must(t, err)
		app.Redeem(fragment.Get("code")).OK()
		v.Open(app.Request("response_mode", "form_post")).Shows(`action="`+oidctest.Callback+`"`, `name="code"`, `name="state" value="`+oidctest.State)

		_, query, _ := strings.Cut(app.Request("prompt", "none"), "?")
		posted := oidctest.Post(s.With("Sec-Fetch-Site", "cross-site"), "/oauth/authorize", query).Expect(303)
		app.Redeem(v.Open(posted.Header.Get("Location")).Code()).OK()
	})
}

func TestPromptAndMaxAgeDemandANewSignIn(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		oidctest.NewVisitor(s).Open(app.Request("prompt", "none")).Refused("login_required")
		first := app.Enter(v, "max_age", "600")
		for _, demand := range [][]string{{"prompt", "login"}, {"max_age", "0"}, {"max_age", "60"}} {
			s.Time.Advance(2 * time.Minute)
			next := v.Open(app.Request(demand...)).At("/login").URL.Query().Get("next")
			// Skipping the form only leads back to it.
			tokens := app.Keep(app.Redeem(v.Open(next).SignIn(ana).Code()))
			at, err := strconv.ParseInt(oidctest.Claim(tokens.Identity, "auth_time"), 10, 64)
			apptest.Must(t, err)
			apptest.Equal(t, "auth_time is that of the new sign-in", s.Time.Now().Unix()-at < 100, true)
		}
		s.Time.Advance(2 * time.Minute)
		v.Open(app.Request("prompt", "none", "max_age", "60")).Refused("login_required")

		// Signing in again kept the app signed in, under the new session.
		app.Refresh(first.Refresh).OK()
		v.Open("/account").Submit("/logout")
		app.Refresh(first.Refresh).Refused(400, "invalid_grant")
	}, "MAX_SESIONES_POR_USUARIO=2", "AUTH_SESSION_LIMIT_MODE=reject")
}

func TestARequestInTheBrowsersHistoryProvesNothingLater(t *testing.T) {
	withApp(t, func(_ *testing.T, s *apptest.Service, app oidctest.App, _ *oidctest.Visitor) {
		for _, demand := range [][]string{{"prompt", "login"}, {"max_age", "60"}, {"acr_values", "mfa"}} {
			v := oidctest.NewVisitor(s)
			next := v.Open(app.Request(demand...)).URL.Query().Get("next")
			v.SignIn(ana)
			s.Time.Advance(time.Hour)
			v.Open(next).At("/login")
		}
	})
}

func TestFormsMayLeaveTheSiteOnlyOnTheWayToAnApp(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, _ *oidctest.Visitor) {
		for address, confined := range map[string]bool{"/login": true, "/login?next=/oauth/continue?request=made-up": true, app.Request(): false} {
			policy := oidctest.NewVisitor(s).Open(address).At("/login").Page.Header.Get("Content-Security-Policy")
			apptest.Equal(t, "form-action at "+address, strings.Contains(policy, "form-action"), confined)
		}
	})
}

func TestALoginHintIsNotReadableInTheDatabase(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, _ *oidctest.Visitor) {
		started := addTill(s).Call("device_authorization", "login_hint", luis).OK()
		for _, address := range []string{app.Request("login_hint", luis), started.Field("verification_uri_complete")} {
			oidctest.NewVisitor(s).Open(address).Shows(`value="` + luis + `"`)
		}
		for _, row := range s.DB.Autorizacion.Query().AllX(t.Context()) {
			apptest.Equal(t, "the email in a request", strings.Contains(string(row.Datos), luis), false)
		}
	})
}

func TestAHintOfSomeoneElseGetsNoCode(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		s.Customer(luis)
		own, others := app.Enter(v).Identity, app.Enter(oidctest.SignedIn(s, luis))
		s.Time.Advance(time.Hour) // both have expired
		app.Enter(v, "prompt", "none", "id_token_hint", own)
		v.Open(app.Request("prompt", "none", "id_token_hint", others.Identity)).Refused("login_required")
		v.Open(app.Request("id_token_hint", others.Identity)).SignIn(ana).Refused("login_required")
		v.Open(app.Request("id_token_hint", others.Access)).Refused("invalid_request")
	})
}

func TestAnAppDemandsASecondFactor(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		before, strong := app.Enter(v), app.Request("acr_values", "mfa")
		s.Time.Advance(time.Hour)
		v.Open(strong).At("/login") // a borrowed session must not be enough to enrol
		factor := mfatest.Enrol(s, s.NewSession(ana))

		v.Open(app.Request("acr_values", "mfa", "prompt", "none")).Refused("interaction_required")
		claims(t, app.Enter(v, "acr_values", "mfa single").Identity, "acr", "single")
		v.Open(strong).At("/login/mfa").Submit("/login/mfa", "code", "000000").At("/login/mfa").Submit("/login/mfa", "code", factor.Next())
		tokens := app.Keep(app.Redeem(v.Code()))
		claims(t, tokens.Identity, "acr", "mfa", "amr", `["pwd","otp","mfa"]`, "auth_time", oidctest.Claim(before.Identity, "auth_time"))
		claims(t, app.Refresh(before.Refresh).OK().Field("access_token"), "amr", `["pwd"]`)
		claims(t, app.Enter(v, "acr_values", "https://refeds.org/profile/mfa").Identity, "acr", "https://refeds.org/profile/mfa")
	})
}

func TestAnAppServesOnlyItsOwnPeople(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		s.Tenant("acme", nil)
		s.Employee("acme", luis)
		for _, in := range []apps.NewApp{
			{Code: "acme", Tenant: "acme"}, {Code: "staff", AllTenants: true, AppEdit: apps.AppEdit{UserType: new("EMPLEADO")}},
		} {
			app := oidctest.Add(s, in)
			v.Open(app.Request("prompt", "none")).Refused("login_required")
			v.Open(app.Request()).Shows(ana + " no puede entrar").Page.Expect(403)
			v.Decide("allow").Page.Expect(403)
			v.Decide("deny").Refused("access_denied")
			staff := oidctest.NewVisitor(s).Open(app.Request("organizacion", "acme"))
			apptest.Equal(t, "the page's tenant", staff.URL.Query().Get("organizacion"), "acme")
			app.Redeem(staff.SignIn(luis).Code()).OK()
		}
	})
}

func TestAThirdPartyNeedsConsent(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		app := oidctest.Add(s, apps.NewApp{Code: "coupons", ThirdParty: true})
		v.Open(app.Request("prompt", "none")).Refused("consent_required")
		v.Open(app.Request()).Decide("deny").Refused("access_denied")
		tokens := app.Keep(app.Redeem(v.Open(app.Request("scope", "openid email")).Shows("Ver su email").Decide("allow").Code()))
		claims(t, tokens.Access, "aud", app.ClientID.String())
		tokens.Get("/oauth/userinfo").OK()
		tokens.Get("/auth/validate").Expect(401)

		unused := v.Open(app.Request("scope", "email", "prompt", "none")).Code()
		v.Open(app.Request("scope", "openid phone", "prompt", "none")).Refused("consent_required")
		v.Open(app.Request("prompt", "consent")).At("/oauth/authorize").Shows("Permitir")
		owner := s.NewSession(ana)
		owner.Get("/auth/me/apps").OK().Has("aplicaciones.0.scopes", `["openid","email"]`).Has("aplicaciones.0.sesiones", "1")
		owner.Get("/auth/me/export").OK().Has("consentimientos.0.aplicacion", "coupons")

		v.Open("/account").Shows("coupons").Submit("/account/apps/").At("/account")
		tokens.Get("/oauth/userinfo").Refused(401, "invalid_token")
		app.Redeem(unused).Refused(400, "invalid_grant")
		v.Open(app.Request("prompt", "none")).Refused("consent_required")
		owner.Delete("/auth/me/apps/" + app.ClientID.String()).Expect(404)
	})
}

func TestAStrangerCannotFillTheTableOfRequests(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, app oidctest.App, v *oidctest.Visitor) {
		stranger := apptest.NewClient(t, "")
		outcomes := apptest.Race(20, func(int) apptest.Response { return stranger.Get(app.Request()) })
		apptest.Equal(t, "requests let in", outcomes["303"], 8)
		apptest.Equal(t, "rows", s.DB.Autorizacion.Query().CountX(t.Context()), 8)
		app.Enter(v) // whoever is signed in at that address is not held up

		s.Time.Advance(26 * time.Hour)
		for _, task := range s.Operations.Housekeeping() {
			if task.Name == "purge-authorizations" {
				_, err := task.Run(t.Context())
				apptest.Must(t, err)
			}
		}
		apptest.Equal(t, "rows a day later", s.DB.Autorizacion.Query().CountX(t.Context()), 0)
	}, "RATE_LIMIT_SOLICITUDES_POR_MINUTO=2")
}
