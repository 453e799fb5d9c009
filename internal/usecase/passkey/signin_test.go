package passkey_test

import (
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
)

const (
	ana  = "ana@example.com"
	luis = "luis@example.com"
)

func methods(tokens apptest.Response) string {
	return oidctest.Claim(tokens.OK().Field("access_token"), "amr")
}

func TestAPasskeySignsInWithNoNameAndCountsAsTwoFactors(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		bound, synced := passkeytest.New(s).AddTo(user.Client), passkeytest.New(s)
		synced.Synced = true
		synced.AddTo(user.Client)
		app := mfatest.Enrol(s, user)
		for range 2 {
			apptest.Equal(t, "a device-bound key", methods(bound.Login()), `["hwk","mfa"]`)
			apptest.Equal(t, "a synced key", methods(synced.Login()), `["swk","mfa"]`)
		}

		bound.Unverified = true
		half := bound.Login().Refused(403, fault.MFARequired).Field("mfa_token")
		bound.SecondStep(half).Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "with a code", methods(s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": half, "code": app.Next()})), `["hwk","otp","mfa"]`)

		half = s.Login(ana, apptest.Password).Refused(403, fault.MFARequired).Field("mfa_token")
		passkeytest.New(s).AddTo(s.Customer(luis).Client).SecondStep(half).Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "after a password", methods(bound.SecondStep(half)), `["pwd","hwk","mfa"]`)
		s.Post("/auth/login/passkey/options", apptest.JSON{"mfa_token": half}).Refused(401, fault.Unauthenticated)
	})
}

func TestAChallengeWorksOnceAndOnlyForWhatItWasMade(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, key := s.Customer(ana), passkeytest.New(s)
		key.Synced = true // no counter helps
		key.AddTo(user.Client)
		options := func() apptest.Response { return s.Post("/auth/login/passkey/options", nil) }
		send := func(answer apptest.JSON) apptest.Response {
			return s.Post("/auth/login/passkey", apptest.JSON{"credential": answer})
		}

		answer := key.Get(options())
		apptest.Equal(t, "sign-ins with one answer", apptest.Race(4, func(int) apptest.Response { return send(answer) })["200"], 1)
		user.Delete("/auth/sessions").OK()
		send(answer).Refused(401, fault.InvalidCredentials)

		forged := key.Get(options())
		forged["response"].(apptest.JSON)["signature"] = answer["response"].(apptest.JSON)["signature"]
		send(forged).Refused(401, fault.InvalidCredentials)
		madeUp := options()
		madeUp.Body = []byte(`{"publicKey": {"rpId": "localhost", "challenge": "` + strings.Repeat("A", 75) + `"}}`)
		send(key.Get(madeUp)).Refused(401, fault.InvalidCredentials)
		send(apptest.JSON{"id": 7}).Refused(400, fault.ValidationFailed).Has("details.0.field", "credential")

		mfatest.Enrol(s, apptest.User{Client: s.As(key.Login().OK().Field("access_token"))})
		half := s.Login(ana, apptest.Password).Field("mfa_token")
		send(key.Get(s.Post("/auth/login/passkey/options", apptest.JSON{"mfa_token": half}))).Refused(401, fault.InvalidCredentials)

		late := key.Get(options())
		s.Time.Advance(10 * time.Minute)
		send(late).Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "guesses counted", s.Row(ana).IntentosFallidos, 0)

		s.Time.Advance(2 * time.Hour)
		for _, task := range s.Operations.Housekeeping() {
			if task.Name == "purge-challenges" {
				_, err := task.Run(t.Context())
				apptest.Must(t, err)
			}
		}
		apptest.Equal(t, "spent challenges kept", s.DB.RetoGastado.Query().CountX(t.Context()), 0)
		send(answer).Refused(401, fault.InvalidCredentials)
	})
}

func TestOnlyTheInstallationsOwnOriginsAreBelieved(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		user := s.Customer(ana)
		key := passkeytest.New(s).AddTo(user.Client)
		for origin, want := range map[string]int{
			"https://id.example.com": 200, "https://acme.example.com": 200, "https://acme.id.example.com": 200, "https://www.example.com": 200,
			"https://blog.example.com": 401, "http://id.example.com": 401, "https://acme.example.com:8443": 401,
			"https://acme.example.com.example.net": 401, "https://acme.blog.example.com": 401, "": 401,
		} {
			key.Origin = origin
			apptest.Equal(t, origin, key.Login().Status, want)
		}
		other := passkeytest.New(s)
		other.Origin = "https://blog.example.com"
		user.Post("/auth/passkeys", apptest.JSON{"credential": other.Create(user.Post("/auth/passkeys/options", nil))}).Refused(400, fault.ValidationFailed)
	}, "AUTH_PUBLIC_URL=https://id.example.com", "AUTH_PASSKEY_DOMAIN=example.com", "AUTH_CORS_ORIGINS=https://www.example.com")
}

func TestACounterThatGoesBackIsRefusedAndRaisesAnAlarm(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		key := passkeytest.New(s).AddTo(s.Customer(ana).Client)
		key.Counter = 40
		key.Login().OK()
		key.Counter = 40
		key.Login().Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "alarms", len(s.Logged("suspicious_activity")), 1)
		key.Login().OK()
	})
}

func TestAStrangersGuessesDoNotLockAPasskeyOut(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		lock := func(email string) {
			for range 5 {
				s.Login(email, "Equivocada-1")
			}
		}
		user := s.Customer(ana)
		key := passkeytest.New(s).AddTo(user.Client)
		lock(ana)
		s.As(key.Login().OK().Field("access_token")).Get("/auth/me").OK()
		s.Login(ana, apptest.Password).Refused(403, fault.AccountLocked)
		apptest.Equal(t, "the ladder of locks", s.Row(ana).BloqueosConsecutivos, 1)

		apptest.Must(t, s.Accounts.Block(t.Context(), apptest.Operator, user.ID, ""))
		key.Login().Refused(403, fault.AccountLocked)
		apptest.Must(t, s.Accounts.Unlock(t.Context(), apptest.Operator, user.ID))
		apptest.Must(t, s.Accounts.Deactivate(t.Context(), apptest.Operator, user.ID))
		key.Login().Refused(403, fault.AccountInactive)

		s.Tenant("strict", config.Overrides{"AUTH_LOCKOUT_MODE": "permanent"})
		key = passkeytest.New(s).AddTo(s.Employee("strict", luis).Client)
		lock(luis)
		key.Login().Refused(403, fault.AccountLocked)
	})
}

func TestAPasskeyMeetsATenantsRequirement(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Employee("", luis)
		key := passkeytest.New(s).AddTo(user.Client)
		unconfirmed := mfatest.New(s, user.Post("/auth/mfa/totp", apptest.JSON{"password": apptest.Password}).OK().Field("secret"))
		mfatest.Require(s, organizacion.MfaRequeridoEmpleados)
		key.Login().OK()

		half := s.Login(luis, apptest.Password).Refused(403, fault.MFARequired).Has("details.0.code", "PASSKEY_REQUIRED").Field("mfa_token")
		s.As(half).Post("/auth/mfa/totp", nil).Refused(401, fault.Unauthenticated)
		s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": half, "code": unconfirmed.Next()}).Refused(400, fault.ValidationFailed)
		key.SecondStep(half).OK()
		user.Delete("/auth/passkeys/"+key.ID).Refused(403, fault.Forbidden)

		apptest.Must(t, s.MFA.Reset(t.Context(), apptest.Operator, user.ID))
		key.Login().Refused(401, fault.InvalidCredentials)
		s.Login(luis, apptest.Password).Has("details.0.code", "ENROLMENT_REQUIRED")
	})
}
