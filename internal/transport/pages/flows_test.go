package pages_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/account"
)

const luis = "luis@example.com"

// hire creates an employee who must change apptest.Password at the first sign-in.
func hire(s *apptest.Service, email string) {
	s.T.Helper()
	_, err := s.Accounts.CreateEmployee(s.T.Context(), apptest.Operator, account.NewEmployee{
		Profile: person.Profile{Email: email, Name: "Luis", Surname: "Vega"}, TemporaryPassword: apptest.Password,
	})
	apptest.Must(s.T, err)
}

func TestAForcedChangeLeadsOnToNext(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		hire(s, luis)
		const step = "/login/password?next=%2Fdocs"
		v := arrive(s.Client)
		leadsTo(t, v.signIn("/login?next=/docs", luis, apptest.Password), step)
		leadsTo(t, v.open("/account"), "/login?next=%2Faccount")
		s.Time.Advance(11 * time.Minute)
		leadsTo(t, v.submit(step, "new_password", newPassword), "/login?next=%2Fdocs")
		holds(t, v.open("/login"), "caducó")

		leadsTo(t, v.signIn("/login?next=/docs", luis, apptest.Password), step)
		holds(t, v.open(step).OK(), luis)
		holds(t, v.submit(step, "new_password", "débil").Expect(http.StatusBadRequest), `id="new_password-note"`)
		leadsTo(t, v.submit(step, "new_password", newPassword), "/docs")
		holds(t, v.open("/account").OK(), luis)
		leadsTo(t, v.open(step), "/docs")
		s.Login(luis, newPassword).OK()
	})
}

func TestOpeningALinkSpendsNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		v := arrive(s.Client)
		leadsTo(t, v.submit("/register", "nombre", "Ana", "apellido", "Ruiz", "email", ana, "password", apptest.Password), "/check-email")
		verify := s.Mail.Wait(t, ana, mail.Verify).Token()
		v.open("/auth/verify-email?token=" + verify).OK()
		v.send(http.MethodHead, "/auth/verify-email?token="+verify, nil).OK()
		apptest.Equal(t, "verified by a GET", s.Row(ana).EmailVerificado, false)
		leadsTo(t, v.submit("/verify-email", "token", verify), "/account")
		apptest.Equal(t, "verified by the POST", s.Row(ana).EmailVerificado, true)

		leadsTo(t, v.submit("/forgot-password", "email", ana), "/check-email")
		reset := s.Mail.Wait(t, ana, mail.Reset).Token()
		for range 2 {
			v.open("/auth/reset-password?token=" + reset).OK()
		}
		leadsTo(t, v.submit("/reset-password", "token", reset, "new_password", newPassword), "/login")
		holds(t, v.open("/auth/reset-password?token="+reset).Expect(http.StatusBadRequest), "ya se usó")
		for _, path := range []string{"/auth/reset-password", "/auth/verify-email", "/auth/verify-email?token=%00", "/auth/reset-password?token=" + verify} {
			holds(t, v.open(path).Expect(http.StatusBadRequest), "El enlace no es válido")
		}
		if logs := s.Logs.String(); strings.Contains(logs, verify) || strings.Contains(logs, reset) {
			t.Error("a token is in the log")
		}
	})
}

func TestAskingForALinkTellsNobodyWhoHasAnAccount(t *testing.T) {
	s := start(t)
	s.Register(ana).Expect(http.StatusCreated)
	v := arrive(s.Client)
	for _, path := range []string{"/forgot-password", "/resend-verification"} {
		answer := func(email string) string {
			leadsTo(t, v.submit(path, "email", email), "/check-email")
			return strings.ReplaceAll(string(v.open("/check-email").OK().Body), email, "")
		}
		apptest.Equal(t, path, answer("nadie@example.com"), answer(ana))
	}
}

func TestWhoeverIsSignedInIsNotBlamedForPublicPages(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Employee("", luis, "ADMIN")
		v := signedIn(s.With("User-Agent", "a browser"), luis)
		leadsTo(t, v.submit("/register", "nombre", "Ana", "apellido", "Ruiz", "email", ana, "password", apptest.Password), "/check-email")
		leadsTo(t, arrive(v.Client).submit("/verify-email", "token", s.Mail.Wait(t, ana, mail.Verify).Token()), "/login")
		leadsTo(t, v.submit("/forgot-password", "email", ana), "/check-email")
		leadsTo(t, v.submit("/reset-password", "token", s.Mail.Wait(t, ana, mail.Reset).Token(), "new_password", newPassword), "/login")
		v.signIn("/login", ana, "Equivocada-1").Expect(http.StatusUnauthorized)
		leadsTo(t, v.signIn("/login", ana, newPassword), "/account")
		leadsTo(t, v.submit("/logout"), "/login")

		rows, err := s.DB.LogAutenticacion.Query().All(t.Context())
		apptest.Must(t, err)
		fromPages := 0
		for _, row := range rows {
			if row.UserAgent == "a browser" && row.IPAddress == "127.0.0.1" {
				fromPages++
				apptest.Equal(t, "the administrator named in "+string(row.TipoEvento), audit.MetadataOf(row).Admin, uuid.Nil)
			}
		}
		if fromPages < 9 {
			t.Errorf("only %d rows came from the pages", fromPages)
		}
		apptest.Equal(t, "logouts, with that of the session replaced", len(s.Logged("logout")), 2)
	})
}

func TestThePageSessionEndsWithItsSession(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, other := s.Customer(ana), s.Customer(luis)
		v := signedIn(s.Client, ana)
		leadsTo(t, v.open("/"), "/account")

		leadsTo(t, v.submit("/account/sessions/"+other.Get("/auth/me").Field("session_id")+"/end"), "/account")
		other.Get("/auth/me").OK()
		v.submit("/account/sessions/nonsense/end").Expect(http.StatusNotFound)

		apptest.Must(t, s.Accounts.Block(t.Context(), apptest.Operator, user.ID, ""))
		leadsTo(t, v.open("/account/activity"), "/login?next=%2Faccount%2Factivity")
		holds(t, v.open("/login").OK(), "Su sesión terminó")

		v = signedIn(s.Client, luis)
		s.Time.Advance(400 * 24 * time.Hour)
		leadsTo(t, v.open("/"), "/login")
	})
}

func TestTheTenantTravelsWithTheForms(t *testing.T) {
	s := start(t)
	tenant := s.Tenant("norte", config.Overrides{})
	s.Create("norte", person.New{Profile: person.Profile{Email: luis, Name: "Luis", Surname: "Vega", Username: "lvega"}})
	v := arrive(s.Client)
	holds(t, v.open("/login?organizacion=norte"), `action="/login?organizacion=norte"`)
	holds(t, v.open("/register?organizacion=norte"), `action="/register?organizacion=norte"`)

	form := []string{"nombre", "Ana", "apellido", "Ruiz", "email", ana, "password", apptest.Password}
	holds(t, v.submit("/register?organizacion=sur", form...).Expect(http.StatusBadRequest), "organizacion: ")
	leadsTo(t, v.submit("/register?organizacion=norte", form...), "/check-email?organizacion=norte")
	apptest.Equal(t, "tenant", s.Row(ana).OrganizacionID, tenant)
	leadsTo(t, v.signIn("/login?organizacion=norte", "lvega", apptest.Password), "/account")
}
