package pages_test

import (
	"testing"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func (v *visitor) register(email string) apptest.Response {
	return v.submit("/register?next=/docs", "nombre", "Ana", "apellido", "Ruiz", "email", email, "password", apptest.Password)
}

func TestOnlyTheBrowserThatChoseThePasswordIsSignedInByTheLink(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		verify := func(v *visitor, email string) apptest.Response {
			return v.submit("/verify-email", "token", s.Mail.Wait(t, email, mail.Verify).Token())
		}
		staysOut := func(v *visitor) {
			t.Helper()
			leadsTo(t, v.open("/account"), "/login?next=%2Faccount")
		}
		registered := func(email string) *visitor {
			v := arrive(s.Client)
			v.register(email).Expect(303)
			staysOut(v)
			return v
		}

		own := registered(ana)
		leadsTo(t, verify(own, ana), "/docs")
		holds(t, own.open("/account").OK(), ana)
		apptest.Equal(t, "logins in the log", len(s.Logged("login_success")), 1)

		// A stranger registers someone's address, and its owner opens the link.
		stranger, owner := registered("owned@example.com"), arrive(s.Client)
		token := s.Mail.Wait(t, "owned@example.com", mail.Verify).Token()
		leadsTo(t, owner.submit("/verify-email", "token", token), "/login")
		holds(t, owner.open("/login"), `value="owned@example.com"`)
		stranger.submit("/verify-email", "token", token)
		s.Register("stranger@example.com").Expect(201)
		verify(stranger, "stranger@example.com")
		staysOut(owner)
		staysOut(stranger)

		first := registered("twice@example.com")
		arrive(s.Client).register("twice@example.com").Expect(409)
		holds(t, first.open(verify(first, "twice@example.com").Header.Get("Location")), "elija ahora su contraseña")
		staysOut(first)

		// The account is erased, and someone else registers its address with a password of their own.
		earlier := registered("again@example.com")
		s.Mail.Wait(t, "again@example.com", mail.Verify)
		apptest.Must(t, s.Privacy.Erase(t.Context(), apptest.Operator, s.Row("again@example.com").ID))
		registered("again@example.com")
		verify(earlier, "again@example.com")
		staysOut(earlier)

		blocked := registered("blocked@example.com")
		apptest.Must(t, s.Accounts.Block(t.Context(), apptest.Operator, s.Row("blocked@example.com").ID, ""))
		verify(blocked, "blocked@example.com")
		staysOut(blocked)
	})
}
