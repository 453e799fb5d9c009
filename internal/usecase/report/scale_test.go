package report_test

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const scaleRoot = "root@example.com"

// scaleRequests are a name and a path, in which {now-N} is the time N days ago, and {day-N} its date.
// A deep page has a third part: filters whose first page lends it a cursor into the middle of the list.
var scaleRequests = [][3]string{
	{"users", "/usuarios"},
	{"users-by-access", "/usuarios?ordenar_por=fecha_ultimo_acceso"},
	{"users-by-name", "/usuarios?ordenar_por=nombre_usuario&orden=asc"},
	{"users-of-tenant", "/clientes/2/usuarios"},
	{"users-inactive", "/usuarios?es_activo=false"},
	{"users-locked", "/usuarios?estado=BLOQUEADA"},
	{"users-unverified", "/usuarios?estado=PENDIENTE_VERIFICACION"},
	{"users-staff", "/usuarios?tipo_usuario=EMPLEADO"},
	{"users-by-provider", "/usuarios?proveedor_autenticacion=google"},
	{"users-by-subscription", "/usuarios?estado_suscripcion=moroso"},
	{"search-common", "/usuarios?search=garcia"},
	{"search-two-words", "/usuarios?search=maria+quispe"},
	{"search-two-common-words", "/usuarios?search=mar+quispe"},
	{"search-one-person", "/usuarios?search={email}"},
	{"search-dni", "/usuarios?search={dni}"},
	{"search-phone", "/usuarios?search={phone}"},
	{"search-id", "/usuarios?search={user}"},
	{"search-tenant-code", "/usuarios?search=t12"},
	{"search-nobody", "/usuarios?search=wozniak"},
	{"tenants", "/clientes"},
	{"log", "/auditoria/autenticacion"},
	{"log-of-tenant", "/auditoria/autenticacion?cliente_id=2"},
	{"log-of-event", "/auditoria/autenticacion?evento=login_failed"},
	{"log-of-user", "/auditoria/autenticacion?usuario_id={user}"},
	{"sync", "/auditoria/sincronizacion"},
	{"activity", "/auditoria/actividad"},
	{"log-by-tenant", "/auditoria/autenticacion?ordenar_por=cliente_id"},
	{"log-by-address", "/auditoria/autenticacion?ordenar_por=ip_address"},
	{"log-by-event", "/auditoria/autenticacion?ordenar_por=evento&orden=asc"},
	{"log-by-result", "/auditoria/autenticacion?ordenar_por=exito"},
	{"log-of-rare-failure", "/auditoria/autenticacion?evento=token_refresh_failed"},
	{"deep-log", "/auditoria/autenticacion?orden=desc", "fecha_hasta={day-45}"},
	{"deep-log-of-tenant", "/auditoria/autenticacion?cliente_id=2", "fecha_hasta={day-45}"},
	{"deep-log-of-event", "/auditoria/autenticacion?evento=login_failed", "fecha_hasta={day-45}"},
	{"deep-log-by-tenant", "/auditoria/autenticacion?ordenar_por=cliente_id", "cliente_id=10&fecha_hasta={day-45}"},
	{"deep-log-by-address", "/auditoria/autenticacion?ordenar_por=ip_address", "ip_address=192.0.2.1&fecha_hasta={day-45}"},
	{"deep-sync", "/auditoria/sincronizacion?orden=desc", "fecha_hasta={day-45}"},
	{"deep-activity", "/auditoria/actividad?orden=desc", "fecha_hasta={day-45}"},
	{"statistics", "/auditoria/estadisticas"},
	{"statistics-of-tenant", "/auditoria/estadisticas?cliente_id=2"},
	{"statistics-720-hours", "/auditoria/estadisticas?fecha_desde={now-30}"},
	{"statistics-from-noon", "/auditoria/estadisticas?fecha_desde={day-30}T12:00:01Z"},
	{"statistics-past-month", "/auditoria/estadisticas?fecha_desde={day-60}&fecha_hasta={day-31}"},
}

// BenchmarkScale times requests to the superadmin API on PostgreSQL, with PORTERO_SCALE_ACCOUNTS
// accounts and with ten times as many. x-small is a median over that of the smaller size.
func BenchmarkScale(b *testing.B) {
	accounts, err := strconv.Atoi(cmp.Or(os.Getenv("PORTERO_SCALE_ACCOUNTS"), "1000"))
	apptest.Must(b, err)
	small := map[string]time.Duration{}
	for _, size := range []int{accounts, 10 * accounts} {
		b.Run(fmt.Sprintf("accounts=%d", size), func(b *testing.B) {
			s := seededService(b, size)
			root, blanks := s.NewSession(scaleRoot), blanksOf(b, s, size)
			for _, request := range scaleRequests {
				name := request[0]
				b.Run(name, func(b *testing.B) {
					client, path := root.Client, "/api/v1/superadmin"+blanks.Replace(request[1])
					client.T = b
					if request[2] != "" {
						path += "&cursor=" + client.Get(path+"&"+blanks.Replace(request[2])).OK().Field("cursor_siguiente")
					}
					median := medianOf(b, func() { client.Get(path).OK() })
					b.ReportMetric(median.Seconds()*1000, "median-ms")
					if size == accounts {
						small[name] = median
					} else if small[name] > 0 {
						b.ReportMetric(float64(median)/float64(small[name]), "x-small")
					}
				})
			}
		})
	}
}

func medianOf(b *testing.B, request func()) time.Duration {
	request() // warms the caches
	var times []time.Duration
	for b.Loop() {
		began := time.Now()
		request()
		times = append(times, time.Since(began))
	}
	slices.Sort(times)
	return times[len(times)/2]
}

// scaleDatabase lasts as long as the benchmark. With PORTERO_SCALE_KEEP, the URL of
// a server's superuser, it is that server's scale_<accounts>, and stays for the next run.
func scaleDatabase(b *testing.B, accounts int) config.Database {
	server := os.Getenv("PORTERO_SCALE_KEEP")
	if server == "" {
		return dbtest.Postgres(b)
	}
	ctx, name := b.Context(), fmt.Sprintf("scale_%d", accounts)
	admin := dbtest.Open(b, config.Database{URL: server, MaxConns: 2}).Writer()
	var exists bool
	apptest.Must(b, admin.QueryRowContext(ctx, "SELECT count(*) > 0 FROM pg_database WHERE datname = $1", name).Scan(&exists))
	if !exists {
		_, err := admin.ExecContext(ctx, "CREATE DATABASE "+name)
		apptest.Must(b, err)
	}
	address, err := url.Parse(server)
	apptest.Must(b, err)
	address.Path = "/" + name
	kept := config.Database{URL: address.String(), MaxConns: 2}
	_, err = migrate.Apply(ctx, dbtest.Open(b, kept))
	apptest.Must(b, err)
	return kept
}

// seededService serves a full database, with its summaries and statistics up to date.
func seededService(b *testing.B, accounts int) *apptest.Service {
	s := apptest.Start(b, scaleDatabase(b, accounts), "RATE_LIMIT_SUPERADMIN_POR_MINUTO=100000")
	// The daily tasks read every row, and would run beside the timed requests. An answer shows that they have been started.
	s.Get("/.well-known/jwks.json").OK()
	atOnce, cancel := context.WithCancel(b.Context())
	cancel()
	_ = s.Outbox.Stop(atOnce) // its error says that it cut a task short

	seeded, err := s.DB.CuentaUsuario.Query().Where(cuentausuario.Email(scaleRoot)).Exist(b.Context())
	apptest.Must(b, err)
	if !seeded {
		seedUsers(b, s.DB, accounts)
		seedLogs(b, s.DB, accounts)
		s.Employee("", scaleRoot, "SUPER_ADMIN")
	}
	_, err = s.Reports.Summarise(b.Context())
	apptest.Must(b, err)
	settleUsers(b, s.DB)
	execute(b, s.DB, "VACUUM (ANALYZE) resumen_evento, resumen_direccion, resumen_cuenta, resumen_corte")
	return s
}

// blanksOf fills the blanks of scaleRequests. Its person is the one in the middle.
func blanksOf(tb testing.TB, s *apptest.Service, accounts int) *strings.Replacer {
	id := uuid.MustParse(fmt.Sprintf("%032x", accounts/2))
	someone, err := s.DB.Cliente.Get(tb.Context(), id)
	apptest.Must(tb, err)
	now := s.Clock.Now()
	blanks := []string{
		"{user}", id.String(), "{email}", someone.Email, "{dni}", someone.Dni, "{phone}", url.QueryEscape(someone.Telefono),
		"{now-30}", now.Add(-30 * day).Format(time.RFC3339),
	}
	for _, days := range []int{30, 31, 45, 60} {
		blanks = append(blanks, fmt.Sprintf("{day-%d}", days), now.AddDate(0, 0, -days).Format(time.DateOnly))
	}
	return strings.NewReplacer(blanks...)
}
