package upgrade

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/report"
)

// checkSummaries runs the usual job once on an upgraded database, and compares what it leaves with the log itself.
func checkSummaries(t *testing.T, db *database.DB, recorded time.Time) {
	reports := report.Service{DB: db, Clock: func() time.Time { return recorded.Add(report.SummariseEvery + time.Second) }}
	_, err := reports.Summarise(t.Context())
	apptest.Must(t, err)

	const (
		// Tenant 0 is all of them together.
		logged = ` FROM (SELECT organizacion_id AS ambito, * FROM log_autenticacion UNION ALL SELECT 0, * FROM log_autenticacion) AS fila
			WHERE fecha_evento < (SELECT hasta FROM resumen_estado)`
		tally = ", ambito, count(*), count(*) FILTER (WHERE resultado = 'FALLIDO')" + logged +
			" AND fecha_evento >= (SELECT ventana FROM resumen_estado) AND " + query.NotARead
		window = "SELECT sujeto, organizacion_id, total, fallidos FROM %s WHERE periodo = 0"
	)
	for summary, count := range map[string]string{
		"SELECT organizacion_id, tipo_evento, resultado, codigo_error, sum(total) FROM resumen_evento GROUP BY 1, 2, 3, 4": "SELECT ambito, tipo_evento, resultado, coalesce(codigo_error, ''), count(*)" + logged + " GROUP BY 1, 2, 3, 4",
		fmt.Sprintf(window, "resumen_cuenta"):    "SELECT cuenta_usuario_id" + tally + " AND cuenta_usuario_id IS NOT NULL GROUP BY 1, 2",
		fmt.Sprintf(window, "resumen_direccion"): "SELECT ip_address" + tally + " AND ip_address <> '' GROUP BY 1, 2",
	} {
		got, want := slices.Sorted(slices.Values(lines(t, db, summary))), slices.Sorted(slices.Values(lines(t, db, count)))
		if !slices.Equal(got, want) {
			t.Errorf("%s\ngives %q\nand the log %q", summary, got, want)
		}
	}
	apptest.Equal(t, "rows summarised", lines(t, db, "SELECT sum(total) FROM resumen_evento WHERE organizacion_id = 0")[0],
		lines(t, db, "SELECT count(*) FROM log_autenticacion")[0])
}
