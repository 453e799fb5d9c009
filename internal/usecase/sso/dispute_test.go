package sso_test

import (
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

func TestASignInThatFindsTheAddressTakenDisputesIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(ana).Expect(201)
		refusedPage(t, addProvider(s, apptest.Operator, sso.NewProvider{}).arrive(user("s-1", ana)), 409, fault.EmailAlreadyExists)
		s.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(t, ana, mail.Verify).Token()}).OK()
		s.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)
	}, withApp)
}
