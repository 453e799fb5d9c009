package pages_test

import (
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
)

func TestPasswordFieldsAreMaskedAndTakeAPaste(t *testing.T) {
	s, b := browse(t)
	masked := func(fields int) {
		t.Helper()
		const named = `input[name*=password]`
		apptest.Equal(t, "password fields at "+b.URL().Path, b.Count(named), fields)
		apptest.Equal(t, "masked, and labelled for a password manager", b.Count(named+`[type=password][autocomplete$="-password"]`), fields)
		apptest.Equal(t, "every paste goes through", browsertest.Eval[bool](b, `[...document.querySelectorAll("`+named+`")].every(
			field => field.dispatchEvent(new ClipboardEvent("paste", {bubbles: true, cancelable: true})))`), true)
	}
	s.Create("", person.New{Profile: person.Profile{Email: ana}, Employee: true, Temporary: true})
	s.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()

	for _, address := range []string{"/register", s.Mail.Wait(t, ana, mail.Reset).Link, "/login"} {
		b.Visit(address)
		masked(1)
	}
	b.SignIn(ana, apptest.Password)
	masked(1)
	b.Fill("#new_password", newPassword).Enter().Visit("/account/mfa")
	masked(1)
	b.Visit("/account/password")
	masked(2)
	b.Follow("form[action='/logout'] button").At("/login")
}

func TestTheOwnerOfAnAddressClaimedTwiceGoesOnToChooseAPassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(ana).Expect(201)
		v := arrive(s.Client)
		v.submit("/register", "email", ana, "password", newPassword, "nombre", "Ana", "apellido", "Ruiz").Expect(409)

		verified := v.submit("/verify-email", "token", s.Mail.Wait(t, ana, mail.Verify).Token())
		token := s.Mail.Wait(t, ana, mail.ChoosePassword).Token()
		leadsTo(t, verified, "/auth/reset-password?token="+token)
		holds(t, v.open(verified.Header.Get("Location")).OK(), "elija ahora su contraseña")
		leadsTo(t, v.submit("/reset-password", "token", token, "new_password", newPassword), "/login")
		leadsTo(t, v.signIn("/login", ana, newPassword), "/account")
	})
}

func TestTheAccountPageWarnsOfAPasswordAboutToExpire(t *testing.T) {
	s, b := browse(t)
	s.Employee("", ana)
	b.Visit("/login").SignIn(ana, apptest.Password).At("/account")
	apptest.Equal(t, "warnings at first", b.Count("#password-expiry"), 0)

	s.Time.Advance(85 * 24 * time.Hour)
	b.Visit("/account").SignIn(ana, apptest.Password).Shows("Su contraseña vence pronto").Look("password-expiring")
	b.Follow("#password-expiry a").Fill("#current_password", apptest.Password).Fill("#new_password", newPassword).Enter().At("/account")
	apptest.Equal(t, "warnings after the change", b.Count("#password-expiry"), 0)
}
