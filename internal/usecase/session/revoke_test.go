package session_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/session"
)

func TestLogoutEndsOneSessionAtOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		byToken, byBearer, other := s.Customer(ana), s.NewSession(ana), s.NewSession(ana)
		s.Post("/auth/logout", apptest.JSON{"refresh_token": byToken.RefreshToken}).Expect(204)
		byBearer.With("Cookie", "refresh_token="+byToken.RefreshToken).Post("/auth/logout", nil).Expect(204)
		for _, ended := range []apptest.User{byToken, byBearer} {
			ended.Get("/auth/me").Refused(401, fault.SessionInvalid)
			ended.Post("/auth/logout", nil).Refused(401, fault.SessionInvalid)
			s.Refresh(ended.RefreshToken).Refused(401, fault.SessionInvalid)
		}
		s.Post("/auth/logout", nil).Refused(401, fault.Unauthenticated)
		other.Get("/auth/sessions").OK().Has("#", "1")
		apptest.Equal(t, "logouts logged", len(s.Logged("logout")), 2)
	})
}

func TestPeopleManageOnlyTheirOwnSessions(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const chrome = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0.0.0 Safari/537.36"
		user, stranger := s.Customer(ana), s.Customer("luis@example.com")
		s.Post("/auth/login", apptest.JSON{"email": ana, "password": apptest.Password, "client_type": "mobile", "device_name": "Caja 3"}).OK()
		laptop := s.With("User-Agent", chrome).NewSession(ana)

		list := user.Get("/auth/sessions").OK().Has("#", "3").Has("0.dispositivo", "Chrome en Windows").Has("0.actual", "false").
			Has("1.dispositivo", "Caja 3").Has("1.client_type", "mobile").Has("2.actual", "true")
		user.With("Accept-Language", "en").Get("/auth/sessions").Has("0.dispositivo", "Chrome on Windows")

		stranger.Delete("/auth/sessions/"+list.Field("0.id")).Refused(404, fault.NotFound)
		laptop.Get("/auth/me").OK()
		user.Delete("/auth/sessions/" + list.Field("0.id")).Expect(204)
		laptop.Get("/auth/me").Expect(401)

		user.Delete("/auth/sessions").OK().Has("message", "2 sesiones revocadas")
		user.Get("/auth/me").Expect(401)
		stranger.Get("/auth/me").OK()
	})
}

func TestTheCapEvictsTheOldestSession(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		oldest, second := s.Customer(ana), s.NewSession(ana)
		for range 4 {
			s.NewSession(ana)
		}
		oldest.Get("/auth/me").Refused(401, fault.SessionInvalid)
		second.Get("/auth/sessions").OK().Has("#", "5")

		outcomes := apptest.Race(20, func(int) apptest.Response { return s.Login(ana, apptest.Password) })
		apptest.Equal(t, "logins", outcomes["200"], 20)
		apptest.Equal(t, "live sessions", s.DB.SesionUsuario.Query().Where(sesionusuario.EstadoEQ(sesionusuario.EstadoACTIVA)).CountX(t.Context()), 5)
		apptest.Equal(t, "evictions logged", len(s.Logged("token_revoked")), 21)
	})
}

func TestTheCapCanRejectInstead(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		first := s.Customer(ana)
		outcomes := apptest.Race(12, func(int) apptest.Response { return s.Login(ana, apptest.Password) })
		apptest.Equal(t, "logins", outcomes["200"], 4)
		apptest.Equal(t, "refusals", outcomes["MAX_SESSIONS_REACHED"], 8)
		first.Get("/auth/me").OK()

		s.Time.Advance(7 * 24 * time.Hour)
		s.Login(ana, apptest.Password).OK()
	}, "AUTH_SESSION_LIMIT_MODE=reject")
}

func TestMassRevocationWorksInBatchesWithinItsScope(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		first, elsewhere := s.Customer(ana), s.Employee("acme", "luis@example.com")
		s.Write(func(tx *database.Tx) (err error) {
			for i := 0; i < 250 && err == nil; i++ {
				idle := person.New{Profile: person.Profile{Email: fmt.Sprintf("p%d@example.com", i)}, Tenant: &ent.Organizacion{ID: 1}}
				_, err = person.Create(t.Context(), tx, idle, s.Clock.Now())
			}
			return err
		})
		last, staff := s.Customer("eva@example.com"), s.Employee("", "jefe@example.com", "ADMIN")
		s.NewSession("eva@example.com")

		_, err := s.Sessions.RevokeMany(t.Context(), actor.Actor{Account: staff.ID}, session.Scope{}, "", nil)
		apptest.Equal(t, "an administrator's attempt", fault.CodeOf(err), fault.Forbidden)

		var progress []int
		ended, err := s.Sessions.RevokeMany(t.Context(), apptest.Operator, session.Scope{UserType: "CLIENTE"}, "incidente",
			func(soFar int) { progress = append(progress, soFar) })
		apptest.Must(t, err)
		apptest.Equal(t, "ended and progress", fmt.Sprint(ended, progress), "3 [1 3]")
		first.Get("/auth/me").Expect(401)
		last.Get("/auth/me").Expect(401)
		meta := audit.MetadataOf(s.Logged("logout_forced")[1])
		apptest.Equal(t, "audit", fmt.Sprintln(*meta.SessionsEnded, meta.Reason, meta.Operator), "2 incidente tester@localhost\n")

		_, err = s.Sessions.RevokeMany(t.Context(), apptest.Operator, session.Scope{Tenant: "acme"}, "", func(int) {})
		apptest.Must(t, err)
		elsewhere.Get("/auth/me").Expect(401)
		staff.Get("/auth/me").OK()
	})
}

func TestMadeUpTokensCannotFillTheLog(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	s.Time.Advance(time.Until(time.Now().Truncate(time.Minute).Add(time.Minute)))
	for range 70 {
		s.Refresh(uuid.NewString()).Refused(401, fault.SessionInvalid)
	}
	apptest.Equal(t, "rows", len(s.Logged("token_refresh_failed")), 60)
}

func TestEndingOtherSessionsCanTakeAFreshSignIn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer("customer@example.com")
		other := s.NewSession(user.Email).Get("/auth/me").Field("session_id")
		s.Time.Advance(10 * time.Minute)
		user.Delete("/auth/sessions/"+other).Refused(403, fault.Forbidden).Has("details.0.code", "FRESH_SIGN_IN_REQUIRED")
		user.Delete("/auth/sessions").Refused(403, fault.Forbidden)
		user.Post("/auth/logout", nil).Expect(204)
		s.NewSession(user.Email).Delete("/auth/sessions/" + other).Expect(204)
	}, "AUTH_REVOKE_NEEDS_FRESH_SIGN_IN=true")
}
