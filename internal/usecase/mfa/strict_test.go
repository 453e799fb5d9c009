package mfa_test

import (
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

func TestATenantCanRequireAFactorOfCustomers(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const customer = "customer@example.com"
		s.Create("", person.New{Profile: person.Profile{Email: customer}})
		half := s.As(s.Login(customer, apptest.Password).Has("details.0.code", "ENROLMENT_REQUIRED").Field("mfa_token"))
		app := mfatest.New(s, half.Post("/auth/mfa/totp", nil).OK().Field("secret"))
		half.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": app.Next()}).OK().Has("tokens.user_type", "CLIENTE")
	}, "AUTH_CUSTOMER_MFA_REQUIRED=true")
}

func TestWithNoDriftACodeLastsItsOwnStep(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer("customer@example.com")
		app := mfatest.Enrol(s, user)
		half, old, current := s.Login(user.Email, apptest.Password).Field("mfa_token"), app.Next(), app.Next()
		s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": half, "code": old}).Refused(401, fault.InvalidCredentials)
		s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": half, "code": current}).OK()
	}, "AUTH_TOTP_DRIFT_STEPS=0")
}
