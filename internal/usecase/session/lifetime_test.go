package session_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestASessionEndsAtItsAbsoluteLifetimeHoweverActive(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		employee, customer := s.Employee("", "luis@example.com"), s.Customer("ana@example.com")
		s.Time.Advance(7 * time.Hour)
		tokens := s.Refresh(employee.RefreshToken).OK()
		s.Time.Advance(2*time.Hour + 50*time.Minute)
		tokens = s.Refresh(tokens.Field("refresh_token")).OK()
		left, err := strconv.Atoi(tokens.Field("expires_in"))
		apptest.Must(t, err)
		apptest.Equal(t, "the last access token ends with the session", left <= 600, true)

		s.Time.Advance(11 * time.Minute)
		s.As(tokens.Field("access_token")).Get("/auth/me").Expect(401)
		s.Refresh(tokens.Field("refresh_token")).Refused(401, fault.SessionInvalid)
		s.Refresh(customer.RefreshToken).OK()
	}, "AUTH_EMPLOYEE_SESSION_MAX_HOURS=10")
}

func TestAShorterLifetimeReachesTheSessionsThatAreOpen(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		customer := s.Customer("ana@example.com")
		s.Time.Advance(48 * time.Hour)
		s.Write(func(tx *database.Tx) error {
			return tx.Organizacion.UpdateOneID(database.FirstTenant).SetPolitica(config.Overrides{"AUTH_CUSTOMER_SESSION_MAX_DAYS": "1"}).Exec(t.Context())
		})
		s.Refresh(customer.RefreshToken).Refused(401, fault.SessionInvalid).Has("message", "Sesión expirada")
	})
}
