package e2e_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/webhooktest"
)

func TestEveryEventArrivesSignedFromARealFlow(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		subscriber := webhooktest.Start(t)
		site := e2e.Install(t, cfg, append(subscriber.Settings(), "MAX_INTENTOS_LOGIN=3")...)
		authd := site.Serve()
		signUp(t, site, authd, ana)
		user := authd.NewSession(ana)
		authd.Refresh(user.RefreshToken).OK()
		for range 3 {
			authd.Login(ana, "Incorrecta-1").Expect(401)
		}
		site.Ctl("unlock", ana)
		site.Ctl("create-employee", "--email", "luis@example.com", "--nombre", "Luis", "--apellido", "Vega")
		authd.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		authd.Post("/auth/reset-password", apptest.JSON{"token": site.Mail.Wait(t, ana, mail.Reset).Token(), "new_password": "Renovada-97"}).OK()

		want := map[string]string{
			"CuentaClienteCreada": "cliente_id cuenta_id email", "CuentaEmpleadoCreada": "cuenta_id email empleado_id",
			"EmailVerificado": "cuenta_id email", "LoginExitoso": "cuenta_id dispositivo ip tipo_usuario", "LoginFallido": "email_intento ip motivo",
			"CuentaBloqueada": "bloqueado_hasta cuenta_id", "CuentaDesbloqueada": "cuenta_id", "PasswordCambiado": "cuenta_id tipo_cambio",
			"PasswordRecuperado": "cuenta_id ip", "SesionRevocada": "motivo sesion_id", "RefreshTokenRenovado": "cuenta_id sesion_id",
		}
		got := map[string]string{}
		apptest.Eventually(t, "all eleven events", func() bool {
			for _, event := range subscriber.All() {
				got[event.Type] = strings.Join(slices.Sorted(maps.Keys(event.Data)), " ")
				if id, named := event.Data["cuenta_id"]; named && event.Type != "CuentaEmpleadoCreada" {
					apptest.Equal(t, "the account of "+event.Type, id, user.ID.String())
				}
			}
			return len(got) == len(want)
		})
		if !maps.Equal(got, want) {
			t.Errorf("got the fields %v, want %v", got, want)
		}
	})
}

func TestAFailingDeliveryIsListedAndCanBeRetried(t *testing.T) {
	t.Parallel()
	subscriber := webhooktest.Start(t)
	subscriber.Refuse(true)
	site := e2e.Install(t, dbtest.SQLite(t), subscriber.Settings()...)
	authd := site.Serve()
	authd.Register(ana).Expect(201)
	site.Mail.Wait(t, ana, mail.Verify)
	var listed e2e.Result
	apptest.Eventually(t, "the failure to be listed", func() bool {
		listed = site.Ctl("jobs", "list", "--kind", "webhook", "--json")
		return strings.Contains(listed.Field("jobs.0.last_error"), "500")
	})
	authd.Terminate()
	if table := site.Ctl("jobs", "list").Stdout; !strings.Contains(table, "CuentaClienteCreada") || !strings.Contains(table, "expire-tokens") {
		t.Errorf("the table lacks the event or the periodic jobs:\n%s", table)
	}
	site.Ctl("jobs", "retry", listed.Field("jobs.0.id"))
	apptest.Equal(t, "jobs retried", site.Ctl("jobs", "retry", "--all", "--yes", "--json").Field("retried"), "1")
	subscriber.Refuse(false)
	site.Serve()
	apptest.Eventually(t, "the event", func() bool { return len(subscriber.All()) == 1 })
}
