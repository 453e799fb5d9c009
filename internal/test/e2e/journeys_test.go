package e2e_test

import (
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

func TestMain(m *testing.M) { os.Exit(e2e.Main(m)) }

const ana = "ana@example.com"

// journey runs a test against an authd of its own, on both dialects.
func journey(t *testing.T, test func(t *testing.T, site *e2e.Installation, authd *e2e.Process)) {
	t.Helper()
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, database config.Database) {
		site := e2e.Install(t, database)
		test(t, site, site.Serve())
	})
}

func signUp(t *testing.T, site *e2e.Installation, authd *e2e.Process, email string) {
	t.Helper()
	authd.Register(email).Expect(201).Has("message", "Cuenta creada, verifique su email")
	authd.Login(email, apptest.Password).Refused(403, fault.EmailNotVerified)
	token := site.Mail.Wait(t, email, mail.Verify).Token()
	authd.Post("/auth/verify-email", apptest.JSON{"token": token}).OK().Has("message", "Email verificado exitosamente")
}

func TestRegisterVerifyAndLogIn(t *testing.T) {
	t.Parallel()
	dbtest.Empty(t, func(t *testing.T, database config.Database) {
		site := e2e.Install(t, database)
		authd := site.Serve()
		signUp(t, site, authd, ana)
		user := authd.NewSession(ana)
		me := user.Get("/auth/me").OK().Has("email", ana).Has("user_type", "CLIENTE").Has("email_verificado", "true")
		if at := me.Field("ultimo_login"); !strings.HasSuffix(at, "Z") {
			t.Errorf("ultimo_login %q is not in UTC, in a process that runs in another zone", at)
		}
		next := authd.Refresh(user.RefreshToken).OK().Field("refresh_token")
		authd.Post("/auth/logout", apptest.JSON{"refresh_token": next}).Expect(204)
		user.Get("/auth/me").Refused(401, fault.SessionInvalid)
		apptest.Equal(t, "exit code after SIGTERM", authd.Terminate(), 0)
	})
}

func TestFiveWrongPasswordsLockTheAccount(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		signUp(t, site, authd, ana)
		for range 5 {
			authd.Login(ana, "Incorrecta-1").Refused(401, fault.InvalidCredentials)
		}
		authd.Login(ana, apptest.Password).Refused(403, fault.AccountLocked)
		site.Mail.Wait(t, ana, mail.Locked)

		site.Ctl("unlock", ana)
		site.Mail.Wait(t, ana, mail.Unlocked)
		authd.Login(ana, apptest.Password).OK()
	})
}

func TestRecoveryChangesThePasswordAndEndsSessions(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		signUp(t, site, authd, ana)
		user := authd.NewSession(ana)
		authd.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK().Has("message", "Si el email existe, recibirá instrucciones")
		token := site.Mail.Wait(t, ana, mail.Reset).Token()
		authd.Post("/auth/reset-password", apptest.JSON{"token": token, "new_password": "Renovada-97"}).OK()

		user.Get("/auth/me").Refused(401, fault.SessionInvalid)
		authd.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)
		authd.Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)
		authd.Login(ana, "Renovada-97").OK()
		site.Mail.Wait(t, ana, mail.PasswordChanged)
	})
}

func TestAnEmployeeMustChangeTheFirstPassword(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		const luis = "luis@example.com"
		created := site.Ctl("create-employee", "--email", luis, "--nombre", "Luis", "--apellido", "Vega", "--json")
		temporary := created.Field("temporary_password")
		if instructions := site.Mail.Wait(t, luis, mail.FirstLogin); strings.Contains(instructions.Text, temporary) {
			t.Error("the instructions hold the password")
		}
		tempToken := authd.Login(luis, temporary).Refused(403, fault.PasswordChangeRequired).Field("temp_token")
		authd.As(tempToken).Post("/auth/change-password", apptest.JSON{"current_password": temporary, "new_password": apptest.Password}).OK()
		authd.Login(luis, apptest.Password).OK().Has("user_type", "EMPLEADO").Has("user_id", created.Field("empleado_id")).Has("expires_in", "1800")
	})
}

func TestANewcomerNeedsNoSettings(t *testing.T) {
	t.Parallel()
	site := e2e.Bare(t)
	authd := site.Serve()
	if !strings.Contains(authd.Output.String(), authd.URL+"/register") {
		t.Errorf("authd does not say where to go next:\n%s", authd.Output)
	}
	authd.Register(ana).Expect(201)
	link, err := url.Parse(site.Ctl("mail", "last", "--json").Field("link"))
	apptest.Must(t, err)
	authd.Post("/auth/verify-email", apptest.JSON{"token": link.Query().Get("token")}).OK()
	user := authd.NewSession(ana)

	// The data, the secret and the signing key all survive a restart.
	authd.Terminate()
	site.Launch(authd.Addr).AwaitReady()
	user.HTTP.CloseIdleConnections()
	user.Get("/auth/me").OK()
}

func TestAuthctlEndsTheSessionsOfARunningService(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		signUp(t, site, authd, ana)
		first, second := authd.NewSession(ana), authd.With("User-Agent", "\u009b2Jevil").NewSession(ana)
		if table := site.Ctl("sessions", ana).Stdout; strings.Count(table, "\n") != 3 || strings.Contains(table, "\u009b") {
			t.Errorf("sessions:\n%q", table)
		}
		apptest.Equal(t, "dry run", site.Ctl("revoke-sessions", "--all", "--dry-run").Stdout, "Would revoke 2 sessions\n")
		apptest.Equal(t, "exit code after a no", site.Run("n\n", "authctl", "revoke-sessions", "--all").Exit, 1)
		apptest.Equal(t, "employees", site.Ctl("revoke-sessions", "--type", "EMPLEADO", "--yes", "--json").Field("sesiones_revocadas"), "0")
		first.Get("/auth/me").OK()

		apptest.Equal(t, "after a yes", site.Run("y\n", "authctl", "revoke-sessions", "--type", "cliente").Stdout, "Revoked 2 sessions\n")
		first.Get("/auth/me").Refused(401, fault.SessionInvalid)
		second.Get("/auth/me").Refused(401, fault.SessionInvalid)
	})
}
