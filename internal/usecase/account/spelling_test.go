package account_test

import (
	"net/http"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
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
