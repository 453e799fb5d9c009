package signin_test

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
)

func TestANewDeviceIsMailedWhereTheTenantWantsIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const watched, quiet = "watched@example.com", "quiet@example.com"
		s.Tenant("acme", config.Overrides{"AUTH_NEW_DEVICE_MAIL": "true"})
		s.Create("acme", person.New{Profile: person.Profile{Email: watched}})
		s.Customer(quiet)
		queued := func() (count int) {
			apptest.Must(t, s.DB.Reader().QueryRowContext(t.Context(), "SELECT count(*) FROM river_job WHERE queue LIKE 'mail%'").Scan(&count))
			return count
		}

		browser := oidctest.SignedIn(s, watched)
		browser.Submit("/logout").SignIn(watched)
		oidctest.SignedIn(s, quiet)
		apptest.Equal(t, "mails for a first sign-in, a known browser and another tenant", queued(), 0)

		oidctest.SignedIn(s, watched)
		apptest.Equal(t, "the mail has the address", strings.Contains(s.Mail.Wait(t, watched, mail.NewDevice).Text, "127.0.0.1"), true)
		for _, id := range []string{"phone", "phone", "tablet"} {
			s.Post("/auth/login", apptest.JSON{"email": watched, "password": apptest.Password, "device_id": id}).OK()
		}
		for range 2 {
			s.With("User-Agent", "Firefox/140.0").NewSession(watched)
		}
		apptest.Equal(t, "mails", queued(), 4)
	})
}
