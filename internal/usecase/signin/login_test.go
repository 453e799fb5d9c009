package signin_test

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
)

const (
	ana   = "ana@example.com"
	wrong = "Incorrecta-1"
)

func TestLoginGivesTokensWithTheAgreedClaims(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		tokens := s.Login("  ANA@Example.COM ", apptest.Password).OK().Has("expires_in", "900").Has("user_type", "CLIENTE")
		access := tokens.Field("access_token")
		for claim, want := range map[string]string{
			"type": "access", "user_type": "CLIENTE", "user_id": s.Row(ana).ClienteID.String(), "account_id": user.ID.String(),
			"sub": user.ID.String(), "iss": s.URL, "tenant_id": "1", "amr": `["pwd"]`, "email": "",
		} {
			apptest.Equal(t, claim, oidctest.Claim(access, claim), want)
		}
		s.As(access).Get("/auth/validate").OK().Has("sid", oidctest.Claim(access, "sid"))
		if dump := s.Dump(); strings.Contains(dump, tokens.Field("refresh_token")) || strings.Contains(dump, apptest.Password) {
			t.Error("the database holds a refresh token or a password")
		}
	})
}

func TestAnUnknownNameReadsLikeAWrongPassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		withoutID := func(r apptest.Response) string {
			return strings.ReplaceAll(string(r.Refused(401, fault.InvalidCredentials).Body), r.Field("request_id"), "")
		}
		want := withoutID(s.Login(ana, wrong))
		names := []string{"nadie@example.com", "nadie", "a\x00b@example.com", strings.Repeat("ñ", 5000) + "@example.com", "' OR 1=1 --"}
		for _, name := range names {
			apptest.Equal(t, "answer", withoutID(s.With("User-Agent", strings.Repeat("x\xff", 2000)).Login(name, wrong)), want)
		}
		rows := s.Logged("login_failed")
		apptest.Equal(t, "audit rows", len(rows), len(names)+1)
		apptest.Equal(t, "attempted email", rows[1].EmailIntento, "nadie@example.com")
		apptest.Equal(t, "account of an unknown email", rows[1].CuentaUsuarioID, nil)
	})
}

func TestStateIsToldOnlyAfterACorrectPassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register("nueva@example.com").Expect(201)
		s.Login("nueva@example.com", wrong).Refused(401, fault.InvalidCredentials)
		s.Login("nueva@example.com", apptest.Password).Refused(403, fault.EmailNotVerified).Has("message", "Email no verificado")

		apptest.Must(t, s.Accounts.Deactivate(t.Context(), apptest.Operator, s.Customer(ana).ID))
		s.Login(ana, wrong).Refused(401, fault.InvalidCredentials)
		s.With("Accept-Language", "en-GB,es;q=0.5").Login(ana, apptest.Password).Refused(403, fault.AccountInactive).Has("message", "Account disabled")
	})
}

func TestAUsernameLogsInWithinItsTenant(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", config.Overrides{"ACCESS_TOKEN_TTL_CLIENTE_MINUTOS": "2"})
		s.Create("", person.New{Profile: person.Profile{Email: ana, Username: "ana"}})
		s.Create("acme", person.New{Profile: person.Profile{Email: "ana@acme.example", Username: "ana"}})

		login := apptest.JSON{"nombre_usuario": "Ana", "password": apptest.Password}
		s.Post("/auth/login", login).OK().Has("expires_in", "900")
		s.With("Host", "acme.example.com").Post("/auth/login", login).OK().Has("expires_in", "120")
		login["organizacion"] = "ACME"
		s.Post("/auth/login", login).OK().Has("expires_in", "120")
		login["organizacion"] = "otra"
		s.Post("/auth/login", login).Refused(401, fault.InvalidCredentials)
	})
}

func TestASuspendedTenantsPeopleAreKeptOut(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		acme := s.Tenant("acme", nil)
		user := s.Employee("acme", ana)
		subscribe := func(state organizacion.EstadoSuscripcion) {
			s.Write(func(tx *database.Tx) error {
				return tx.Organizacion.UpdateOneID(acme).SetEstadoSuscripcion(state).Exec(t.Context())
			})
		}
		subscribe(organizacion.EstadoSuscripcionSuspendido)
		s.Login(ana, apptest.Password).Refused(403, fault.AccountInactive)
		s.Refresh(user.RefreshToken).Refused(403, fault.AccountInactive)
		user.Get("/auth/validate").Expect(401)

		subscribe(organizacion.EstadoSuscripcionMoroso)
		s.Refresh(user.RefreshToken).OK()
	})
}

func TestAWeakHashIsUpgradedWithoutFailingParallelLogins(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Create("", person.New{Profile: person.Profile{Email: ana}})
		outcomes := apptest.Race(8, func(int) apptest.Response { return s.Login(ana, apptest.Password) })
		apptest.Equal(t, "successes", outcomes["200"], 8)

		hash := []byte(s.Row(ana).PasswordHash)
		cost, err := bcrypt.Cost(hash)
		apptest.Must(t, errors.Join(err, bcrypt.CompareHashAndPassword(hash, []byte(apptest.Password))))
		apptest.Equal(t, "cost", cost, 5)
	}, "AUTH_BCRYPT_COST=5")
}

func TestLoginsAreLimitedByAddress(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		from := func(forwarded string) apptest.Response {
			return s.With("X-Forwarded-For", forwarded).Login("nadie@example.com", wrong)
		}
		for i := range 10 {
			// What the client wrote before the proxy's own entry counts for nothing.
			from(fmt.Sprintf("198.51.100.%d, 203.0.113.7", i)).Expect(401)
		}
		for range 3 {
			seconds, _ := strconv.Atoi(from("203.0.113.7").Refused(429, fault.RateLimitExceeded).Header.Get("Retry-After"))
			if seconds < 1 || seconds > 60 {
				t.Fatalf("Retry-After is %d", seconds)
			}
		}
		blocks := s.Logged("ip_blocked")
		apptest.Equal(t, "rows for one window", len(blocks), 1)
		apptest.Equal(t, "blocked address", blocks[0].IPAddress, "203.0.113.7")

		from("203.0.113.8").Expect(401)
		for range 12 {
			from("192.0.2.1").Expect(401)
		}
		s.Time.Advance(time.Minute)
		from("203.0.113.7").Expect(401)
	}, "RATE_LIMIT_LOGIN_POR_MINUTO=", "AUTH_TRUSTED_PROXIES=127.0.0.1/32", "AUTH_RATE_LIMIT_EXEMPT=192.0.2.0/24")
}

func TestForwardingHeadersNeedATrustedProxy(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.With("X-Forwarded-For", "203.0.113.7").Login(ana, wrong).Expect(401)
		s.With("X-Forwarded-For", "203.0.113.8").Login(ana, wrong).Expect(429)
		apptest.Equal(t, "address", s.Logged("login_failed")[0].IPAddress, "127.0.0.1")
	}, "RATE_LIMIT_LOGIN_POR_MINUTO=1")
}

func TestATempTokenWorksOnceAndForOneRoute(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Create("", person.New{Profile: person.Profile{Email: ana}, Employee: true, Temporary: true})
		demand := func() apptest.Client {
			refusal := s.Login(ana, apptest.Password).Refused(403, fault.PasswordChangeRequired).Has("access_token", "")
			return s.As(refusal.Has("message", "Debe cambiar su contraseña").Field("temp_token"))
		}
		change := func(c apptest.Client, to string) apptest.Response {
			return c.Post("/auth/change-password", apptest.JSON{"new_password": to})
		}
		late := demand()
		s.Time.Advance(10 * time.Minute)
		change(late, "Renovada-97").Refused(401, fault.Unauthenticated)

		holder, sibling := demand(), demand()
		for _, path := range []string{"/auth/me", "/auth/sessions", "/auth/validate"} {
			holder.Get(path).Refused(401, fault.Unauthenticated)
		}
		change(holder, apptest.Password).Refused(400, fault.PasswordReused)
		outcomes := apptest.Race(6, func(i int) apptest.Response { return change(holder, fmt.Sprintf("Renovada-%d", i)) })
		apptest.Equal(t, "changes", outcomes["200"], 1)
		apptest.Equal(t, "refusals", outcomes["UNAUTHENTICATED"], 5)
		change(sibling, "Renovada-98").Refused(401, fault.Unauthenticated)
	})
}

func TestAnEmployeesPasswordExpires(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer("cliente@example.com")
		s.Employee("", ana)
		s.Time.Advance(90*24*time.Hour - time.Hour)
		user := s.NewSession(ana)
		s.Time.Advance(2 * time.Hour)

		s.Refresh(user.RefreshToken).Refused(403, fault.PasswordChangeRequired).Has("temp_token", "")
		s.Login(ana, apptest.Password).Refused(403, fault.PasswordChangeRequired)
		s.Login("cliente@example.com", apptest.Password).OK()
	})
}

// The time of a refusal is the time of its hash, so every name must cost exactly one.
func TestEveryNameCostsOneHash(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer(ana)
		s.Create("", person.New{Profile: person.Profile{Email: "invited@example.com"}, PasswordHash: password.None})
		for _, name := range []string{ana, "invited@example.com", "nobody@example.com", "nobody", "not an@email", "not a username"} {
			before := s.SignIn.Hasher.Worked()
			s.Login(name, wrong).Refused(401, fault.InvalidCredentials)
			apptest.Equal(t, "hashes for "+name, s.SignIn.Hasher.Worked()-before, 1)
		}
	})
}
