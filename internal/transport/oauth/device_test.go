package oauth_test

import (
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func addTill(s *apptest.Service) oidctest.App {
	return oidctest.Add(s, apps.NewApp{Code: "till", Public: true, AppEdit: apps.AppEdit{Grants: list(apps.DeviceGrantType, "refresh_token")}})
}

func poll(till oidctest.App, started apptest.Response) apptest.Response {
	return till.Call("token", "grant_type", apps.DeviceGrantType, "device_code", started.Field("device_code"))
}

func TestADeviceIsSignedInFromAPhone(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, shop oidctest.App, v *oidctest.Visitor) {
		shop.Call("device_authorization").Refused(400, "unauthorized_client")
		till := addTill(s)
		started := till.Call("device_authorization", "scope", "openid offline_access").OK().Has("interval", "5")
		code := started.Field("user_code")
		poll(till, started).Refused(400, "authorization_pending")
		s.Time.Advance(-time.Minute) // however slow this machine is, the next poll is too soon
		poll(till, started).Refused(400, "slow_down")
		s.Time.Advance(time.Minute + 5*time.Second)

		// Being signed in, and opening the link, approves nothing.
		v.Open(started.Field("verification_uri_complete")).Shows(code, "till")
		poll(till, started).Refused(400, "authorization_pending")
		phone := oidctest.NewVisitor(s).Open(started.Field("verification_uri"))
		phone.Submit("/oauth/device", "user_code", " "+strings.ToLower(strings.ReplaceAll(code, "-", " "))).SignIn(ana).Shows(code)
		phone.Decide("allow").Shows("Dispositivo conectado")
		phone.Open(phone.URL.RequestURI()).Shows("ya no espera").Page.Expect(400)
		v.Decide("allow").Page.Expect(400)

		tokens := till.Keep(poll(till, started))
		claims(t, tokens.Identity, "sub", s.Row(ana).ID.String())
		poll(till, started).Refused(400, "invalid_grant")
		phone.Open("/account").Submit("/logout")
		till.Refresh(tokens.Refresh).OK()

		declined, forgotten := till.Call("device_authorization"), till.Call("device_authorization")
		v.Open(declined.Field("verification_uri_complete")).Decide("deny").Shows("No se conectó")
		poll(till, declined).Refused(400, "access_denied")
		s.Time.Advance(16 * time.Minute)
		poll(till, forgotten).Refused(400, "expired_token")
		v.Open(forgotten.Field("verification_uri_complete")).Page.Expect(400)
	})
}

func TestGuessingUserCodesIsLimited(t *testing.T) {
	withApp(t, func(t *testing.T, s *apptest.Service, _ oidctest.App, v *oidctest.Visitor) {
		started := addTill(s).Call("device_authorization").OK()
		outcomes := apptest.Race(12, func(int) apptest.Response { return s.Get("/oauth/device?user_code=BBBB-BBBB") })
		apptest.Equal(t, "guesses that got a verdict", outcomes["400"], 3)
		v.Open(started.Field("verification_uri_complete")).Page.Expect(429)
		apptest.Equal(t, "the picture", v.Open(started.Field("verification_uri_qr")).Page.OK().Header.Get("Content-Type"), "image/svg+xml")
		s.Get("/oauth/device/qr?user_code=<script>").Expect(404)
	}, "RATE_LIMIT_SOLICITUDES_POR_MINUTO=3")
}
