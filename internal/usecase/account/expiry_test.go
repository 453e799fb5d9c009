package account_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
)

func TestATemporaryPasswordExpiresUnusedIfTheTenantSaysSo(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", config.Overrides{"AUTH_TEMPORARY_PASSWORD_HOURS": "72"})
		hire := func(tenant, email string) string {
			made, err := s.Accounts.CreateEmployee(t.Context(), apptest.Operator,
				account.NewEmployee{Tenant: tenant, Profile: person.Profile{Email: email, Name: "Eva", Surname: "Sol"}})
			apptest.Must(t, err)
			return made.TemporaryPassword
		}
		limited, unlimited, settled := hire("acme", ana), hire("", "eva@example.com"), s.Employee("acme", "luis@example.com")

		s.Time.Advance(71 * time.Hour)
		s.Login(ana, limited).Refused(403, fault.PasswordChangeRequired)
		s.Time.Advance(2 * time.Hour)
		expired := s.Login(ana, limited).Refused(401, fault.InvalidCredentials).Has("temp_token", "").Field("message")
		apptest.Equal(t, "it says why", strings.Contains(expired, "temporal venció"), true)
		s.Login(ana, "Equivocada-1").Has("message", s.Login("nadie@example.com", limited).Field("message"))
		s.Login("eva@example.com", unlimited).Refused(403, fault.PasswordChangeRequired)
		s.Login(settled.Email, apptest.Password).OK()

		reset(s, resetLink(s, ana), "Renovada-1").OK()
		s.Login(ana, "Renovada-1").OK()
	})
}

func TestEmployeesAreWarnedOnceBeforeEachPasswordExpires(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const day = 24 * time.Hour
		s.Tenant("acme", config.Overrides{"AUTH_PASSWORD_WARNING_DAYS": "0"})
		s.Employee("", ana)
		s.Employee("acme", "acme@example.com")
		s.Customer("cliente@example.com")
		s.Create("", person.New{Profile: person.Profile{Email: "sso@example.com"}, Employee: true, PasswordHash: password.None})
		apptest.Must(t, s.Accounts.Deactivate(t.Context(), apptest.Operator, s.Employee("", "baja@example.com").ID))
		warnedAfter := func(wait time.Duration) string {
			s.Time.Advance(wait)
			_, err := s.Outbox.RunNow(t.Context(), "warn-password-expiry")
			apptest.Must(t, errors.Join(err, s.Outbox.Drain(t.Context())))
			var to []string
			for _, received := range s.Mail.All() {
				if received.Kind == mail.PasswordExpiring {
					to = append(to, received.To)
				}
			}
			return strings.Join(to, " ")
		}

		apptest.Equal(t, "eight days before", warnedAfter(82*day), "")
		apptest.Equal(t, "six days before", warnedAfter(2*day), ana)
		apptest.Equal(t, "five days before", warnedAfter(day), ana)
		expiry := s.Row(ana).UltimoCambioPassword.Add(90 * day).UTC().Format("02/01/2006")
		apptest.Equal(t, "the mail has the date", strings.Contains(s.Mail.Wait(t, ana, mail.PasswordExpiring).Text, expiry), true)

		change(s.NewSession(ana), apptest.Password, "Renovada-1").OK()
		apptest.Equal(t, "after the change", warnedAfter(day), ana)
		apptest.Equal(t, "before the next expires", warnedAfter(84*day), ana+" "+ana)
	})
}
