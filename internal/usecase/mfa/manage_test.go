package mfa_test

import (
	"errors"
	"net/http"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

func disable(c apptest.Client, password, code string) apptest.Response {
	c.T.Helper()
	return c.Do(http.MethodDelete, "/auth/mfa/totp", apptest.JSON{"password": password, "code": code})
}

func TestTurningItOffTakesBothFactors(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		app := mfatest.Enrol(s, user)
		code := app.Next()
		disable(user.Client, "", code).Refused(http.StatusBadRequest, fault.ValidationFailed)
		disable(user.Client, "Equivocada-1", code).Refused(http.StatusUnauthorized, fault.InvalidCredentials)
		disable(user.Client, apptest.Password, wrong).Refused(http.StatusUnauthorized, fault.InvalidCredentials)
		apptest.Equal(t, "guesses counted", int(s.Row(ana).IntentosFallidos), 2)

		disable(user.Client, apptest.Password, code).Expect(http.StatusNoContent)
		disable(user.Client, apptest.Password, app.Next()).Refused(http.StatusConflict, fault.Conflict)
		s.Login(ana, apptest.Password).OK()
		s.Mail.Wait(t, ana, mail.MFADisabled)
		apptest.Equal(t, "audit rows", len(s.Logged("2fa_disabled")), 1)

		mfatest.Enrol(s, user)
		loginWith(s, ana, app.Recovery[0]).Expect(http.StatusUnauthorized)
	})
}

func TestNewRecoveryCodesReplaceTheOld(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		app := mfatest.Enrol(s, user)
		user.Post("/auth/mfa/recovery-codes", apptest.JSON{"password": apptest.Password, "code": wrong}).Expect(http.StatusUnauthorized)
		fresh := user.Post("/auth/mfa/recovery-codes", apptest.JSON{"password": apptest.Password, "code": app.Recovery[0]}).OK()
		loginWith(s, ana, app.Recovery[1]).Expect(http.StatusUnauthorized)
		loginWith(s, ana, fresh.Field("recovery_codes.9")).OK()
	})
}

func TestStaffResetAFactor(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("norte", config.Overrides{})
		user, admin, chief := s.Customer(ana), s.Employee("", luis, "ADMIN"), s.Employee("", "jefa@example.com", "SUPER_ADMIN")
		for _, each := range []apptest.User{user, admin, chief} {
			mfatest.Enrol(s, each)
		}
		of := func(target apptest.User) string { return "/auth/accounts/" + target.ID.String() + "/mfa" }
		user.Delete(of(user)).Refused(http.StatusForbidden, fault.Forbidden)
		admin.Delete(of(admin)).Refused(http.StatusForbidden, fault.Forbidden)
		admin.Delete(of(chief)).Refused(http.StatusForbidden, fault.Forbidden)
		s.Employee("", "soporte@example.com", "SOPORTE").Delete(of(user)).Refused(http.StatusForbidden, fault.Forbidden)
		s.Employee("norte", "norte@example.com", "ADMIN").Delete(of(user)).Refused(http.StatusNotFound, fault.AccountNotFound)

		admin.Delete(of(user)).Expect(http.StatusNoContent)
		admin.Delete(of(user)).Refused(http.StatusConflict, fault.Conflict)
		user.Get("/auth/me").Refused(http.StatusUnauthorized, fault.SessionInvalid)
		s.Login(ana, apptest.Password).OK()
		s.Mail.Wait(t, ana, mail.MFADisabled)
		apptest.Equal(t, "who did it", audit.MetadataOf(s.Logged("2fa_disabled")[0]).Admin, admin.ID)
	})
}

func TestErasingAnAccountTakesItsFactor(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		mfatest.Enrol(s, user)
		apptest.Must(t, s.Privacy.Erase(t.Context(), apptest.Operator, user.ID))
		apptest.Equal(t, "factors", s.DB.FactorTOTP.Query().CountX(t.Context()), 0)
	})
}

func TestFactorsOutliveARotationOfTheSecretKey(t *testing.T) {
	const oldKey, newKey = "the key that this test starts with", "the key that takes the first one's place"
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.Enrol(s, s.Customer(ana))
		rotated := apptest.Start(t, s.Config.Database, "AUTH_SECRET_KEY="+newKey, "AUTH_SECRET_KEY_PREVIOUS="+oldKey)
		apptest.Eventually(t, "the service to reseal", func() bool { return rotated.Logs.Lines("second factors are encrypted") != "" })
		count, err := rotated.MFA.Reseal(t.Context())
		apptest.Must(t, err)
		apptest.Equal(t, "left to reseal", count, 0)

		// The first service, which knows the old key alone, can no longer read the secret.
		if _, err := s.MFA.Reseal(t.Context()); !errors.Is(err, secret.ErrWrongKey) {
			t.Errorf("resealing with the old key: %v", err)
		}
		_, err = rotated.Keyring.Reseal(t.Context())
		apptest.Must(t, err)
		retired := apptest.Start(t, s.Config.Database, "AUTH_SECRET_KEY="+newKey)
		retired.Time.Advance(2 * mfatest.Step)
		loginWith(retired, ana, mfatest.New(retired, app.Secret).Next()).OK()
		loginWith(retired, ana, app.Recovery[0]).OK()
	}, "AUTH_SECRET_KEY="+oldKey)
}
