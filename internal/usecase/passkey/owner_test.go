package passkey_test

import (
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const newPassword = "Distinta-1357"

func mustUseOne(refusals ...apptest.Response) {
	for _, refusal := range refusals {
		refusal.Refused(403, fault.Forbidden).Has("details.0.code", session.StaleSignIn)
	}
}

func withNewPassword(s *apptest.Service, email string) apptest.Client {
	s.T.Helper()
	return s.As(s.Login(email, newPassword).OK().Field("access_token"))
}

func TestAPasswordAloneChangesNoFactorOfAnAccountWithAPasskey(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		first := s.Customer(ana)
		key := passkeytest.New(s).AddTo(first.Client)
		enrol := apptest.JSON{"password": apptest.Password}
		thief := s.NewSession(ana)
		mustUseOne(thief.Post("/auth/passkeys/options", nil), thief.Delete("/auth/passkeys/"+key.ID), thief.Post("/auth/mfa/totp", enrol))
		browser := oidctest.SignedIn(s, ana)
		browser.Open("/account").Submit("/remove").At("/login").Shows("debe entrar con su llave de acceso")
		browser.Open(oidctest.Add(s, apps.NewApp{}).Request("acr_values", "mfa")).At("/login/mfa")

		s.Time.Advance(session.FreshFor + time.Second)
		mustUseOne(first.Post("/auth/mfa/totp", enrol))
		key.Unverified = true // a touch shows that they hold it
		owner := s.As(key.Login().OK().Field("access_token"))
		passkeytest.New(s).AddTo(owner)
		owner.Post("/auth/mfa/totp", enrol).OK()
	})
}

func TestAResetStandsInForALostPasskeyForADay(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		lost, other := passkeytest.New(s).AddTo(user.Client), passkeytest.New(s).AddTo(user.Client)
		s.ResetPassword(ana, newPassword)
		withNewPassword(s, ana).Delete("/auth/passkeys/" + lost.ID).Expect(204)
		s.Time.Advance(24 * time.Hour)
		mustUseOne(withNewPassword(s, ana).Delete("/auth/passkeys/" + other.ID))
	})
}

func TestAResetAtAMailboxThatThePasswordChoseStandsInForNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		key := passkeytest.New(s).AddTo(s.Customer(ana).Client)
		s.NewSession(ana).Post("/auth/me/email", apptest.JSON{"email": luis, "password": apptest.Password}).OK()
		s.Post("/auth/confirm-email", apptest.JSON{"token": s.Mail.Wait(t, luis, mail.ConfirmEmail).Token()}).OK()
		s.ResetPassword(luis, newPassword)
		mustUseOne(withNewPassword(s, luis).Delete("/auth/passkeys/" + key.ID))
	})
}

func TestAPasskeyOfAFormerDomainIsInNobodysWay(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		old := passkeytest.New(s).AddTo(s.Customer(ana).Client)
		passkeytest.LeaveBehind(s)
		old.Login().Refused(401, fault.InvalidCredentials)
		oidctest.SignedIn(s, ana).Open(oidctest.Add(s, apps.NewApp{}).Request("acr_values", "mfa")).At("/login/enrol")
		user := s.NewSession(ana)
		user.Get("/auth/mfa").OK().Has("has_passkey", "false")
		passkeytest.New(s).AddTo(user.Client)
		user.Delete("/auth/passkeys/" + old.ID).Expect(204)
	})
}

func TestAPasskeyOfAFormerDomainNeitherIsARequiredFactorNorLetsAPasswordBy(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Employee("", luis)
		passkeytest.New(s).AddTo(user.Client)
		passkeytest.LeaveBehind(s)
		mfatest.Require(s, organizacion.MfaRequeridoEmpleados)
		half := s.Login(luis, apptest.Password).Refused(403, fault.MFARequired).Has("details.0.code", "PASSKEY_REQUIRED").Field("mfa_token")
		s.As(half).Post("/auth/mfa/totp", nil).Refused(401, fault.Unauthenticated)
		s.Post("/auth/login/passkey/options", apptest.JSON{"mfa_token": half}).Refused(409, fault.Conflict)
		oidctest.NewVisitor(s).Open("/login").SignIn(luis).Shows("son de otro dominio")

		current := passkeytest.New(s).AddTo(user.Client)
		user.Delete("/auth/passkeys/"+current.ID).Refused(403, fault.Forbidden)
		app := mfatest.Enrol(s, user)
		user.Delete("/auth/passkeys/" + current.ID).Expect(204)
		user.Do("DELETE", "/auth/mfa/totp", apptest.JSON{"password": apptest.Password, "code": app.Next()}).Refused(403, fault.Forbidden)
		apptest.Must(t, s.MFA.Reset(t.Context(), apptest.Operator, user.ID))
		s.Login(luis, apptest.Password).Has("details.0.code", "ENROLMENT_REQUIRED")
	})
}
