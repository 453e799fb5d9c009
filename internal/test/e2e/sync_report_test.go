package e2e_test

import (
	"strconv"
	"testing"

	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

// expectSyncReports compares what a superadmin is shown with the log, which must hold every kind of operation.
func expectSyncReports(t *testing.T, site *e2e.Installation, authd *e2e.Process, side syncSide) {
	const email, logs = "root@example.com", "/api/v1/superadmin/auditoria/sincronizacion/"
	created := site.Run("Temporal-1357", "authctl", "create-employee", "--email", email, "--nombre", "Eva", "--apellido", "Paz", "--role", "SUPER_ADMIN", "--password-stdin")
	apptest.Equal(t, "exit code of create-employee", created.Exit, 0)
	authd.As(authd.Login(email, "Temporal-1357").Field("temp_token")).
		Post("/auth/change-password", apptest.JSON{"current_password": "Temporal-1357", "new_password": apptest.Password}).OK()
	root := authd.NewSession(email)

	rows := side.DB.LogSincronizacionUsuario.Query()
	for filter, count := range map[string]int{
		"direccion=push":   rows.Clone().Where(synclog.DireccionEQ("push")).CountX(t.Context()),
		"direccion=pull":   rows.Clone().Where(synclog.DireccionEQ("pull")).CountX(t.Context()),
		"operacion=create": rows.Clone().Where(synclog.OperacionEQ("create")).CountX(t.Context()),
		"operacion=update": rows.Clone().Where(synclog.OperacionEQ("update")).CountX(t.Context()),
		"operacion=delete": rows.Clone().Where(synclog.OperacionEQ("delete")).CountX(t.Context()),
	} {
		if count == 0 {
			t.Errorf("the log has no row with %s", filter)
		}
		root.Get(logs+"?"+filter).OK().Has("total_logs", strconv.Itoa(count))
	}
	root.Get("/api/v1/superadmin/auditoria/estadisticas/").OK().
		Has("sincronizacion.total_sincronizaciones", strconv.Itoa(rows.Clone().CountX(t.Context()))).
		Has("sincronizacion.exitosas", strconv.Itoa(rows.Where(synclog.EstadoEQ("exitoso")).CountX(t.Context())))
}
