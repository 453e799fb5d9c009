package mfa_test

import (
	"encoding/hex"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/usecase/account"
)

func begin(c apptest.Client, password string) apptest.Response {
	c.T.Helper()
	return c.Post("/auth/mfa/totp", apptest.JSON{"password": password})
}

func confirm(c apptest.Client, code string) apptest.Response {
	c.T.Helper()
	return c.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": code})
}

func TestEnrolment(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		begin(s.Client, apptest.Password).Expect(http.StatusUnauthorized)
		user.Post("/auth/mfa/totp", nil).Refused(http.StatusBadRequest, fault.ValidationFailed).Has("details.0.field", "password")
		begin(user.Client, "Equivocada-1").Refused(http.StatusUnauthorized, fault.InvalidCredentials)
		confirm(user.Client, "123456").Refused(http.StatusConflict, fault.Conflict)

		replaced := mfatest.New(s, begin(user.Client, apptest.Password).OK().Field("secret"))
		begun := begin(user.Client, apptest.Password).OK()
		app := mfatest.New(s, begun.Field("secret"))
		address, err := url.Parse(begun.Field("otpauth_url"))
		apptest.Must(t, err)
		apptest.Equal(t, "label", address.Scheme+"://"+address.Host+address.Path, "otpauth://totp/Sol & Mar:"+ana)
		apptest.Equal(t, "secret and issuer", address.Query().Get("secret")+address.Query().Get("issuer"), app.Secret+"Sol & Mar")
		s.Login(ana, apptest.Password).OK()
		confirm(user.Client, replaced.Next()).Refused(http.StatusUnauthorized, fault.InvalidCredentials)

		confirmed := confirm(user.Client, app.Next()).OK().Has("recovery_codes.#", "10").Has("tokens", "")
		confirm(user.Client, app.Next()).Refused(http.StatusConflict, fault.Conflict)
		begin(user.Client, apptest.Password).Refused(http.StatusConflict, fault.Conflict)
		user.Get("/auth/me").OK().Has("mfa_activo", "true")
		s.Mail.Wait(t, ana, mail.MFAEnabled)
		apptest.Equal(t, "audit rows", len(s.Logged("2fa_enabled")), 1)

		stored, recovery := strings.ToLower(s.Dump()+s.Logs.String()), confirmed.Field("recovery_codes.0")
		for _, secret := range []string{app.Secret, hex.EncodeToString([]byte(app.Secret)), recovery, strings.ReplaceAll(recovery, "-", "")} {
			if strings.Contains(stored, strings.ToLower(secret)) {
				t.Errorf("%s can be read in the database or the log", secret)
			}
		}
	}, "AUTH_NAME=Sol & Mar")
}

func TestASecretThatIsNotConfirmedExpires(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		app := mfatest.New(s, begin(s.Customer(ana).Client, apptest.Password).OK().Field("secret"))
		s.Time.Advance(15 * time.Minute)
		confirm(s.NewSession(ana).Client, app.Next()).Refused(http.StatusConflict, fault.Conflict)
	})
}

func TestARequiredFactorIsSetUpAtSignIn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Employee("", luis, "ADMIN")
		s.Employee("", "eva@example.com")
		mfatest.Require(s, organizacion.MfaRequeridoAdministradores)
		s.Login("eva@example.com", apptest.Password).OK()

		mfaToken := s.Login(luis, apptest.Password).Refused(http.StatusForbidden, fault.MFARequired).
			Has("details.0.code", "ENROLMENT_REQUIRED").Field("mfa_token")
		half, rival := s.As(mfaToken), s.As(firstStep(s, luis))
		half.Get("/auth/me").Expect(http.StatusUnauthorized)
		app := mfatest.New(s, half.Post("/auth/mfa/totp", nil).OK().Field("secret"))
		secondStep(s, mfaToken, app.Next()).Refused(http.StatusUnauthorized, fault.Unauthenticated)
		confirm(half, wrong).Refused(http.StatusUnauthorized, fault.InvalidCredentials)

		confirmed := confirm(half, app.Next()).OK().Has("recovery_codes.#", "10")
		hasBothFactors(t, confirmed.Field("tokens.access_token"))
		confirm(half, app.Next()).Refused(http.StatusUnauthorized, fault.Unauthenticated)
		begin(rival, "").Refused(http.StatusUnauthorized, fault.Unauthenticated)

		admin := s.As(confirmed.Field("tokens.access_token"))
		disable(admin, apptest.Password, confirmed.Field("recovery_codes.0")).Refused(http.StatusForbidden, fault.Forbidden)
		admin.Get("/auth/mfa").OK().Has("required", "true").Has("recovery_codes_left", "10")
	})
}

func TestANewEmployeeEnrolsAndThenChangesThePassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		mfatest.Require(s, organizacion.MfaRequeridoEmpleados)
		s.Customer(ana)
		_, err := s.Accounts.CreateEmployee(t.Context(), apptest.Operator, account.NewEmployee{
			Profile: person.Profile{Email: luis, Name: "Luis", Surname: "Vega"}, TemporaryPassword: apptest.Password,
		})
		apptest.Must(t, err)
		half := s.As(firstStep(s, luis))
		app := mfatest.New(s, begin(half, "").OK().Field("secret"))
		tempToken := confirm(half, app.Next()).OK().Has("recovery_codes.#", "10").Has("tokens", "").Field("temp_token")
		s.As(tempToken).Post("/auth/change-password", apptest.JSON{"new_password": newPassword}).OK()
		secondStep(s, s.Login(luis, newPassword).Field("mfa_token"), app.Next()).OK()
	})
}

func TestSomeoneWithNoPasswordNeedsAFreshSignIn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		stale := s.Customer(ana)
		s.Time.Advance(11 * time.Minute)
		fresh := s.NewSession(ana)
		s.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.UpdateOneID(fresh.ID).SetPasswordHash(password.None).Exec(t.Context())
		})
		begin(stale.Client, "").Refused(http.StatusForbidden, fault.Forbidden).Has("details.0.code", "FRESH_SIGN_IN_REQUIRED")
		app := mfatest.New(s, begin(fresh.Client, "").OK().Field("secret"))
		confirm(fresh.Client, app.Next()).OK()
		fresh.Get("/auth/mfa").OK().Has("has_password", "false")
		disable(fresh.Client, "", wrong).Expect(http.StatusUnauthorized)
		disable(fresh.Client, "", app.Next()).Expect(http.StatusNoContent)
	})
}
