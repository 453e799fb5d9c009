package session_test

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const ana = "ana@example.com"

func rotate(c apptest.Client, token string) string {
	c.T.Helper()
	return c.Refresh(token).OK().Field("refresh_token")
}

func TestRefreshRotatesAndExtends(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		token := s.Customer(ana).RefreshToken
		for range 3 {
			s.Time.Advance(6 * 24 * time.Hour)
			answer := s.With("User-Agent", "app/2").Refresh(token).OK().Has("expires_in", "900")
			s.As(answer.Field("access_token")).Get("/auth/me").OK()
			token = answer.Field("refresh_token")
		}
		rows := s.Logged("token_refresh")
		apptest.Equal(t, "audit rows", len(rows), 3)
		apptest.Equal(t, "their content", rows[2].EmailIntento+" "+rows[2].IPAddress+" "+rows[2].UserAgent, ana+" 127.0.0.1 app/2")
		stored := s.DB.SesionUsuario.Query().OnlyX(t.Context())
		apptest.Equal(t, "uses", stored.UsoCount, 3)
		apptest.Equal(t, "logged session", audit.MetadataOf(rows[2]).Session, stored.ID)
		apptest.Equal(t, "access tokens' end", stored.AccesoHasta.Sub(*stored.FechaUltimoUso), 15*time.Minute)

		s.Time.Advance(7 * 24 * time.Hour)
		s.Refresh(token).Refused(401, fault.SessionInvalid)
		apptest.Equal(t, "state", s.DB.SesionUsuario.Query().OnlyX(t.Context()).Estado, sesionusuario.EstadoEXPIRADA)
		apptest.Equal(t, "time-outs logged", len(s.Logged("logout_timeout")), 1)
		apptest.Equal(t, "expired tokens logged", len(s.Logged("token_expired")), 1)
	})
}

func TestLifetimesFollowTheUserAndTheTenant(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", config.Overrides{"ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS": "5", "REFRESH_TOKEN_TTL_EMPLEADO_HORAS": "1"})
		usual, short := s.Employee("", ana), s.Employee("acme", "luis@example.com")
		usualToken := s.Refresh(usual.RefreshToken).OK().Has("expires_in", "1800").Field("refresh_token")
		shortToken := s.Refresh(short.RefreshToken).OK().Has("expires_in", "300").Field("refresh_token")

		s.Time.Advance(time.Hour)
		usual.Get("/auth/me").Refused(401, fault.Unauthenticated)
		s.Refresh(shortToken).Refused(401, fault.SessionInvalid)
		usualToken = rotate(s.Client, usualToken)
		s.Time.Advance(8 * time.Hour)
		s.Refresh(usualToken).Refused(401, fault.SessionInvalid)
	})
}

func TestOneOfParallelRefreshesWins(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		var winner atomic.Pointer[string]
		outcomes := apptest.Race(16, func(int) apptest.Response {
			answer := s.Refresh(user.RefreshToken)
			if answer.Status == 200 {
				winner.Store(new(answer.Field("refresh_token")))
			}
			return answer
		})
		apptest.Equal(t, "winners", outcomes["200"], 1)
		apptest.Equal(t, "losers", outcomes["REFRESH_TOKEN_ROTATED"], 15)
		rotate(s.Client, *winner.Load())
	})
}

func TestParallelSessionsEachGetTheirOwnTokens(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		users := make([]apptest.User, 12)
		for i := range users {
			users[i] = s.Customer(fmt.Sprintf("persona%d@example.com", i))
		}
		outcomes := apptest.Race(len(users), func(i int) (me apptest.Response) {
			token := users[i].RefreshToken
			for range 5 {
				answer := s.Refresh(token).OK()
				token, me = answer.Field("refresh_token"), s.As(answer.Field("access_token")).Get("/auth/me").OK().Has("email", users[i].Email)
			}
			return me
		})
		apptest.Equal(t, "sessions that kept their identity", outcomes["200"], len(users))
		apptest.Equal(t, "audit rows", len(s.Logged("token_refresh")), 5*len(users))
	})
}

func TestAnOldTokenIsTheft(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, other := s.Customer(ana), s.NewSession(ana)
		current := user.RefreshToken
		for range 4 {
			current = rotate(s.Client, current)
		}
		s.Time.Advance(11 * time.Second)
		s.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)

		s.Refresh(current).Refused(401, fault.SessionInvalid)
		user.Get("/auth/me").Refused(401, fault.SessionInvalid)
		other.Get("/auth/me").OK()
		s.Mail.Wait(t, ana, mail.TokenTheft)
		s.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)
		alarms := s.Logged("suspicious_activity")
		apptest.Equal(t, "alarms", len(alarms), 1)
		apptest.Equal(t, "cause", alarms[0].MotivoFallo, session.ReasonTheft)
	})
}

func TestTheftCanEndEverySession(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, other := s.Customer(ana), s.NewSession(ana)
		rotate(s.Client, user.RefreshToken)
		s.Time.Advance(11 * time.Second)
		s.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)
		other.Get("/auth/me").Refused(401, fault.SessionInvalid)

		again := s.NewSession(ana)
		s.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)
		again.Get("/auth/me").OK()
	}, "AUTH_THEFT_ENDS_ALL_SESSIONS=true")
}

func TestALostAnswerCanBeRetried(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		first := s.Customer(ana).RefreshToken
		keyed := s.With("Idempotency-Key", "0123456789abcdef")
		rotate(keyed, first)
		s.Time.Advance(time.Minute)
		lost := rotate(keyed, first)
		kept := rotate(keyed, first)

		s.Refresh(lost).Refused(401, fault.RefreshTokenRotated)
		next := rotate(s.Client, kept)
		// The first token is no longer the last one spent, so the key no longer helps.
		keyed.Refresh(first).Refused(401, fault.SessionInvalid)
		s.Refresh(next).Refused(401, fault.SessionInvalid)
	})
}

func TestARetryNeedsTheSameLongKey(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		for _, keys := range [][2]string{{"0123456789abcdef", "fedcba9876543210"}, {"0123456789abcdef", ""}, {"short", "short"}, {"", ""}} {
			token := s.NewSession(ana).RefreshToken
			next := rotate(s.With("Idempotency-Key", keys[0]), token)
			s.Time.Advance(11 * time.Second)
			s.With("Idempotency-Key", keys[1]).Refresh(token).Refused(401, fault.SessionInvalid)
			s.Refresh(next).Refused(401, fault.SessionInvalid)
		}
	})
}

func TestRefreshesAreLimitedPerSession(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		token := s.Customer(ana).RefreshToken
		for range 2 {
			for range 3 {
				token = rotate(s.Client, token)
			}
			if s.Refresh(token).Refused(429, fault.RateLimitExceeded).Header.Get("Retry-After") == "" {
				t.Error("no Retry-After")
			}
			rotate(s.Client, s.NewSession(ana).RefreshToken)
			s.Time.Advance(time.Hour)
		}
	}, "RATE_LIMIT_REFRESH_POR_HORA=3")
}

func TestTheCookieCarriesTheRefreshToken(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		cookieOf := func(r apptest.Response) *http.Cookie {
			cookie, err := http.ParseSetCookie(r.Header.Get("Set-Cookie"))
			apptest.Must(t, err)
			return cookie
		}
		browser := func(cookie *http.Cookie, origin string) apptest.Client {
			return s.With("Cookie", cookie.Name+"="+cookie.Value).With("Origin", origin)
		}
		const shop, stranger = "https://shop.example.com", "https://evil.example.com"
		login := apptest.JSON{"email": ana, "password": apptest.Password, "use_cookie": true}
		s.With("Origin", stranger).Post("/auth/login", login).Refused(403, fault.Forbidden)
		first := cookieOf(s.Post("/auth/login", login).OK().Has("refresh_token", ""))
		if !first.HttpOnly || !first.Secure || first.SameSite != http.SameSiteStrictMode || first.MaxAge != 7*24*3600 {
			t.Fatalf("cookie: %v", first)
		}

		browser(first, stranger).Post("/auth/refresh", nil).Refused(403, fault.Forbidden)
		second := cookieOf(browser(first, shop).Post("/auth/refresh", nil).OK().Has("refresh_token", ""))
		raced := browser(first, shop).Post("/auth/refresh", apptest.JSON{}).Refused(401, fault.RefreshTokenRotated)
		apptest.Equal(t, "cookie after a lost race", raced.Header.Get("Set-Cookie"), "")

		browser(second, stranger).Post("/auth/logout", nil).Refused(403, fault.Forbidden)
		apptest.Equal(t, "Max-Age after logout", cookieOf(browser(second, s.URL).Post("/auth/logout", nil).Expect(204)).MaxAge, -1)
		apptest.Equal(t, "Max-Age of a dead cookie", cookieOf(browser(second, shop).Post("/auth/refresh", nil).Expect(401)).MaxAge, -1)
	}, "AUTH_CORS_ORIGINS=https://shop.example.com")
}

func TestRefreshWorksThroughATransactionPooler(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	bouncer, err := cluster.Bouncer(t.Context(), need.Need(t, "pgbouncer", "pgbouncer"), 3)
	apptest.Must(t, err)
	cfg := config.Database{URL: bouncer.URL("postgres"), Pooler: true, MaxConns: 2}
	_, err = migrate.Apply(t.Context(), dbtest.Open(t, cfg))
	apptest.Must(t, err)

	s := apptest.Start(t, cfg, "AUTH_DATABASE_POOLER=true")
	users := []apptest.User{s.Customer(ana), s.NewSession(ana), s.NewSession(ana)}
	outcomes := apptest.Race(12, func(i int) apptest.Response { return s.Refresh(users[i%3].RefreshToken) })
	apptest.Equal(t, "outcomes", fmt.Sprint(outcomes), "map[200:3 REFRESH_TOKEN_ROTATED:9]")
}
