package query

import (
	"strings"
	"testing"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestSQLiteReadsAnEventsRowsThroughTheNarrowestIndex(t *testing.T) {
	db := dbtest.Open(t, dbtest.SQLite(t))
	tenant := Equal(logautenticacion.FieldOrganizacionID, 1, OfOneTenant)
	failed, succeeded := logautenticacion.ResultadoEQ(logautenticacion.ResultadoFALLIDO), logautenticacion.ResultadoEQ(logautenticacion.ResultadoEXITOSO)
	for index, conditions := range map[string][]func(*entsql.Selector){
		"idx_log_auth_tipo_fecha":   {tenant, succeeded},
		"idx_informe_fallos":        {tenant, failed},
		"idx_log_auth_cuenta_fecha": {tenant, failed, Equal(logautenticacion.FieldCuentaUsuarioID, "someone", OfOnePerson)},
		"idx_log_auth_ip_fecha":     {tenant, failed, Equal(logautenticacion.FieldIPAddress, "192.0.2.1", OfOnePerson)},
	} {
		rows := entsql.Dialect(dialect.SQLite).Select().From(entsql.Table(logautenticacion.Table)).OrderBy(logautenticacion.FieldFechaEvento)
		for _, condition := range append(conditions, logautenticacion.TipoEventoEQ(logautenticacion.TipoEventoLOGIN)) {
			condition(rows)
		}
		statement, args := rows.Query()
		var plan string
		if err := db.Reader().QueryRowContext(t.Context(), "EXPLAIN QUERY PLAN "+statement, args...).Scan(new(int), new(int), new(int), &plan); err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(plan, index) {
			t.Errorf("%s\nhas the plan %q, want %s", statement, plan, index)
		}
	}
}
