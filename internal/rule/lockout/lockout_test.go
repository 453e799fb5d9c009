package lockout_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/test/apptest"
)

const (
	ana   = "ana@example.com"
	wrong = "Incorrecta-1"
)

func lockOut(s *apptest.Service, email string) {
	s.T.Helper()
	for range 5 {
		s.Login(email, wrong).Refused(401, fault.InvalidCredentials)
	}
	s.Login(email, wrong).Refused(403, fault.AccountLocked)
	s.Login(email, apptest.Password).Refused(403, fault.AccountLocked)
}

func TestALockIsNeverShorterThanTheOneBefore(t *testing.T) {
	for earlier, want := range []time.Duration{2 * time.Hour, 2 * time.Hour, 2 * time.Hour, 24 * time.Hour, 24 * time.Hour} {
		apptest.Equal(t, fmt.Sprint("lock after ", earlier), lockout.Duration(2*time.Hour, earlier), want)
	}
}

func TestLocksClimbALadderThatALoginResets(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		serve := func(want time.Duration) {
			lockOut(s, ana)
			row := s.Row(ana)
			apptest.Equal(t, "state", row.Estado, cuentausuario.EstadoBLOQUEADA)
			apptest.Equal(t, "length", row.BloqueadoHasta.Sub(*row.FechaBloqueo).Round(time.Minute), want)
			s.Time.Advance(want)
		}
		for _, length := range []time.Duration{5 * time.Minute, 15 * time.Minute, time.Hour, 24 * time.Hour, 24 * time.Hour} {
			serve(length)
		}
		s.Login(ana, apptest.Password).OK()
		apptest.Equal(t, "state", s.Row(ana).Estado, cuentausuario.EstadoACTIVA)
		serve(5 * time.Minute)
		apptest.Equal(t, "locks logged", len(s.Logged("account_locked")), 6)
		apptest.Equal(t, "attempts logged as blocked", len(s.Logged("login_blocked")), 12)
		apptest.Equal(t, "attempts logged as failed", len(s.Logged("login_failed")), 30)
	})
}

func TestParallelGuessesGetOnlyTheAllowedVerdicts(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		outcomes := apptest.Race(40, func(int) apptest.Response { return s.Login(ana, wrong) })
		apptest.Equal(t, "verdicts", outcomes["INVALID_CREDENTIALS"], 5)
		apptest.Equal(t, "refused as locked", outcomes["ACCOUNT_LOCKED"], 35)
		apptest.Equal(t, "locks", len(s.Logged("account_locked")), 1)

		// A stranger's guesses sign nobody out.
		user.Get("/auth/me").OK()
		s.Refresh(user.RefreshToken).OK()
	})
}

func TestAWrongCurrentPasswordCountsAsAGuess(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		change := func(current string) apptest.Response {
			return user.Post("/auth/change-password", apptest.JSON{"current_password": current, "new_password": "Renovada-97"})
		}
		outcomes := apptest.Race(12, func(int) apptest.Response { return change(wrong) })
		apptest.Equal(t, "verdicts", outcomes["INVALID_CREDENTIALS"], 5)
		change(apptest.Password).Refused(403, fault.AccountLocked)
		s.Login(ana, apptest.Password).Refused(403, fault.AccountLocked)
	})
}

func TestNoLockActivatesAnAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register("nueva@example.com").Expect(201)
		apptest.Must(t, s.Accounts.Deactivate(t.Context(), apptest.Operator, s.Customer(ana).ID))
		for email, code := range map[string]fault.Code{"nueva@example.com": fault.EmailNotVerified, ana: fault.AccountInactive} {
			lockOut(s, email)
			s.Time.Advance(5 * time.Minute)
			s.Login(email, apptest.Password).Refused(403, code)

			lockOut(s, email)
			apptest.Must(t, s.Accounts.Unlock(t.Context(), apptest.Operator, s.Row(email).ID))
			s.Login(email, apptest.Password).Refused(403, code)
		}
	})
}

func TestAResetLiftsOnlyAProgressiveLock(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		lockOut(s, ana)
		s.ResetPassword(ana, "Renovada-1")
		s.Login(ana, "Renovada-1").OK()

		apptest.Must(t, s.Accounts.Block(t.Context(), apptest.Operator, user.ID, "fraude"))
		s.ResetPassword(ana, "Renovada-2")
		s.Login(ana, "Renovada-2").Refused(403, fault.AccountLocked)

		apptest.Must(t, errors.Join(s.Accounts.Unlock(t.Context(), apptest.Operator, user.ID), s.Accounts.Deactivate(t.Context(), apptest.Operator, user.ID)))
		s.ResetPassword(ana, "Renovada-3")
		s.Login(ana, "Renovada-3").Refused(403, fault.AccountInactive)
	})
}

func TestAPermanentLockWaitsForStaff(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		s.Login(ana, wrong).Expect(401)
		s.Login(ana, wrong).Expect(401)
		s.Login(ana, wrong).Refused(403, fault.AccountLocked).Has("message", "Cuenta bloqueada. Contacte a soporte")
		apptest.Equal(t, "year", s.Row(ana).BloqueadoHasta.Year(), 9999)

		s.Time.Advance(400 * 24 * time.Hour)
		s.ResetPassword(ana, "Renovada-1")
		s.Login(ana, "Renovada-1").Refused(403, fault.AccountLocked)
		s.Employee("", "soporte@example.com", "SOPORTE").Post("/auth/unlock/"+user.ID.String(), nil).OK().Has("message", "Cuenta desbloqueada")
		s.Login(ana, "Renovada-1").OK()
	}, "AUTH_LOCKOUT_MODE=permanent", "MAX_INTENTOS_LOGIN=3")
}
