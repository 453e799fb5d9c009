package account_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
)

func TestMailGoesToTheAddressAsItWasSpelt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		for spelt, capitals := range map[string]string{"straße@example.com": "STRASSE@example.com", "νικος@example.com": "ΝΙΚΟΣ@example.com"} {
			s.Register(spelt).Expect(http.StatusCreated)
			verify := s.Mail.Wait(t, "", mail.Verify)
			apptest.Equal(t, "the recipient", verify.To, spelt)
			s.Post("/auth/verify-email", apptest.JSON{"token": verify.Token()}).OK()

			s.Register(capitals).Refused(http.StatusConflict, fault.EmailAlreadyExists)
			s.Login(capitals, apptest.Password).OK()
			s.Post("/auth/forgot-password", apptest.JSON{"email": capitals}).OK()
			apptest.Equal(t, "the recipient of a reset", s.Mail.Wait(t, "", mail.Reset).To, spelt)
		}

		// The first release stored ß as ss. Its owner still signs in, and a later twin hides neither.
		folded := s.Customer("gross@example.com")
		apptest.Equal(t, "the account", s.NewSession("groß@example.com").ID, folded.ID)
		s.Register("groß@example.com").Refused(http.StatusConflict, fault.EmailAlreadyExists)
		twin := s.Customer("twin@example.com")
		s.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.UpdateOneID(twin.ID).SetEmail("groß@example.com").Exec(t.Context())
		})
		apptest.Equal(t, "the twin", s.NewSession("groß@example.com").ID, twin.ID)
		apptest.Equal(t, "the first", s.NewSession("gross@example.com").ID, folded.ID)
	})
}

func TestOfTwoSpellingsAtOnceOneGetsTheAddress(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		for round := range 5 {
			email := func(name string, i int) string {
				return fmt.Sprint(name, []string{"ss", "ß"}[i], round, "@example.com")
			}
			outcomes := apptest.Race(2, func(i int) apptest.Response { return s.Register(email("gro", i)) })
			apptest.Equal(t, "registrations", fmt.Sprint(outcomes), "map[201:1 EMAIL_ALREADY_EXISTS:1]")

			codes := make(chan fault.Code, 2)
			ids := []uuid.UUID{
				s.Create("", person.New{Profile: person.Profile{Email: email("ana", 0)}}),
				s.Create("", person.New{Profile: person.Profile{Email: email("eva", 0)}}),
			}
			for i, id := range ids {
				go func() {
					_, err := s.Accounts.EditProfile(t.Context(), apptest.Operator, id, account.ProfileEdit{Email: new(email("wei", i))})
					codes <- fault.CodeOf(err)
				}()
			}
			apptest.Equal(t, "refused changes", <-codes+<-codes, fault.EmailAlreadyExists)
		}
	})
}

func TestAnotherSpellingCannotKeepAnAddressFromItsOwner(t *testing.T) {
	const owners, strangers = "jessica@example.com", "jeßica@example.com"
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(strangers).Expect(http.StatusCreated)
		first := s.Mail.Wait(t, strangers, mail.Verify)
		s.Register(owners).Refused(http.StatusConflict, fault.EmailAlreadyExists)
		s.Post("/auth/resend-verification", apptest.JSON{"email": owners}).OK()

		s.Post("/auth/verify-email", apptest.JSON{"token": first.Token()}).Refused(http.StatusBadRequest, fault.TokenInvalid)
		verified := s.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(t, owners, mail.Verify).Token()}).OK()
		reset(s, verified.Field("reset_token"), "Legitima-2468").OK()
		s.Login(owners, "Legitima-2468").OK()

		s.Post("/auth/forgot-password", apptest.JSON{"email": strangers}).OK()
		apptest.Equal(t, "the recipient once it is verified", s.Mail.Wait(t, "", mail.Reset).To, owners)
	})
}

func TestAKnownCustomerKeepsTheirSpelling(t *testing.T) {
	const known, other = "weiss@example.com", "weiß@example.com"
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		id := uuid.New()
		s.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetID(id).SetEmail(known).SetNombre("Eva").SetApellido("Weiss").Exec(t.Context())
		})
		s.Register(other).Expect(http.StatusCreated)
		apptest.Equal(t, "the customer", *s.Row(known).ClienteID, id)

		s.Register(other).Refused(http.StatusConflict, fault.EmailAlreadyExists)
		s.Post("/auth/forgot-password", apptest.JSON{"email": other}).OK()
		apptest.Equal(t, "the recipient", s.Mail.Wait(t, "", mail.Reset).To, known)
	})
}

func TestErasureAndExportFindEverySpelling(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Login("weiss@example.com", apptest.Password).Refused(http.StatusUnauthorized, fault.InvalidCredentials)
		user := s.Customer("weiß@example.com")
		user.Get("/auth/me/export").OK().Has("actividad.0.email_intento", "weiss@example.com")
		apptest.Must(t, s.Privacy.Erase(t.Context(), apptest.Operator, user.ID))
		apptest.Equal(t, "the email of the first attempt", s.Logged("login_failed")[0].EmailIntento, "")
	})
}
