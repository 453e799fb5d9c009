package account_test

import (
	"fmt"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func claim(s *apptest.Service, password string) apptest.Response {
	s.T.Helper()
	return s.Post("/auth/register", apptest.JSON{"email": ana, "password": password, "nombre": "Ana", "apellido": "Ruiz"})
}

func followVerification(s *apptest.Service) apptest.Response {
	s.T.Helper()
	return s.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(s.T, ana, mail.Verify).Token()}).OK()
}

func TestVerifyingAnAddressClaimedTwiceDropsItsPassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const strangers, owners = "Intrusa-1357", "Legitima-2468"
		claim(s, strangers).Expect(201)
		s.Mail.Wait(t, ana, mail.Verify)
		claim(s, owners).Refused(409, fault.EmailAlreadyExists)
		s.Post("/auth/resend-verification", apptest.JSON{"email": ana}).OK()

		verified := followVerification(s)
		s.Login(ana, strangers).Refused(401, fault.InvalidCredentials)
		s.Login(ana, owners).Refused(401, fault.InvalidCredentials)

		mailed := s.Mail.Wait(t, ana, mail.ChoosePassword).Token()
		verified.Has("reset_token", mailed)
		reset(s, mailed, owners).OK()
		s.Login(ana, owners).OK()
		s.Login(ana, strangers).Refused(401, fault.InvalidCredentials)
	})
}

func TestOfTwoRegistrationsAtOnceNeitherPasswordIsKept(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		outcomes := apptest.Race(2, func(int) apptest.Response { return claim(s, apptest.Password) })
		apptest.Equal(t, "outcomes", fmt.Sprint(outcomes), "map[201:1 EMAIL_ALREADY_EXISTS:1]")
		// It may have been one person's double click, who is then free to choose the same again.
		reset(s, followVerification(s).Field("reset_token"), apptest.Password).OK()
		s.Login(ana, apptest.Password).OK()
	})
}

func TestAVerifiedAddressCannotBeDisputed(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		claim(s, apptest.Password).Expect(201)
		followVerification(s).Has("reset_token", "").Has("message", "Email verificado exitosamente")
		claim(s, "Intrusa-1357").Refused(409, fault.EmailAlreadyExists)
		s.Login(ana, apptest.Password).OK()
		apptest.Equal(t, "disputed", s.Row(ana).EmailDisputado, false)
	})
}
