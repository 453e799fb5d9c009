package report_test

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// scaleRequests are first pages. {now-N} is the time N days ago, and {day-N} its date.
var scaleRequests = [][2]string{
	{"users", "/usuarios"},
	{"users-by-access", "/usuarios?ordenar_por=fecha_ultimo_acceso"},
	{"users-by-name", "/usuarios?ordenar_por=nombre_usuario&orden=asc"},
	{"users-of-tenant", "/clientes/2/usuarios"},
	{"users-inactive", "/usuarios?es_activo=false"},
	{"search-common", "/usuarios?search=garcia"},
	{"search-two-words", "/usuarios?search=maria+quispe"},
	{"search-one-person", "/usuarios?search={email}"},
	{"search-nobody", "/usuarios?search=wozniak"},
	{"tenants", "/clientes"},
	{"log", "/auditoria/autenticacion"},
	{"log-of-tenant", "/auditoria/autenticacion?cliente_id=2"},
	{"log-of-event", "/auditoria/autenticacion?evento=login_failed"},
	{"log-of-user", "/auditoria/autenticacion?usuario_id={user}"},
	{"sync", "/auditoria/sincronizacion"},
	{"activity", "/auditoria/actividad"},
	{"statistics", "/auditoria/estadisticas"},
	{"statistics-of-tenant", "/auditoria/estadisticas?cliente_id=2"},
	{"statistics-720-hours", "/auditoria/estadisticas?fecha_desde={now-30}"},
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
			s := apptest.Start(b, dbtest.Postgres(b), "RATE_LIMIT_SUPERADMIN_POR_MINUTO=100000")
			fill := seed(b, s, size)
			root := s.Employee("", "root@example.com", "SUPER_ADMIN")
			for _, request := range scaleRequests {
				name, path := request[0], "/api/v1/superadmin"+fill.Replace(request[1])
				b.Run(name, func(b *testing.B) {
					client := root.Client
					client.T = b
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

// The data: 20 tenants, ten log rows an account over 90 days, and a sync row for each 200 of those.
// Two rows in three are of any account alike, the worst case for a ranking. The rest lean
// towards a few accounts, half of them behind their shop's address.
const (
	seedTenants = `INSERT INTO organizacion (codigo, subdominio, razon_social)
		SELECT 't' || n, 't' || n, 'Tienda ' || n FROM generate_series(2, 20) AS n`

	seedPeople = `CREATE UNLOGGED TABLE semilla AS
		SELECT n, lpad(to_hex(n), 32, '0')::uuid AS id, 1 + n % 20 AS tenant, nombre, apellido,
			nombre || '.' || substr(md5(n::text), 1, 10) || '@example.com' AS email, now() - interval '3 years' * (1 - n / {accounts}.0) AS creada
		FROM (SELECT n,
			(string_to_array('maria jose ana luis carmen juan rosa carlos lucia pedro elena jorge sofia miguel laura diego paula raul marta ivan', ' '))[1 + (n / 20) % 20] AS nombre,
			(string_to_array('garcia quispe flores sanchez rojas diaz torres lopez ramos vargas mendoza castro ruiz vega silva rivera ortiz medina nunez soto reyes cruz leon', ' '))[1 + n % 23] AS apellido
			FROM generate_series(0, {accounts} - 1) AS n) AS persona`

	seedCustomers = `INSERT INTO cliente (id, organizacion_id, nombre, apellido, email, tiene_cuenta, tipo_cliente)
		SELECT id, tenant, nombre, apellido, email, true, 'CON_CUENTA' FROM semilla`

	seedAccounts = `INSERT INTO cuenta_usuario (id, cliente_id, organizacion_id, email, password_hash, tipo_usuario, estado, email_verificado, busqueda, fecha_creacion, ultimo_login)
		SELECT id, id, tenant, email, repeat('x', 60), 'CLIENTE', CASE WHEN n % 7 = 0 THEN 'INACTIVA' ELSE 'ACTIVA' END::estado_cuenta, true,
			nombre || ' ' || apellido || '  ' || email, creada, CASE WHEN n % 5 > 0 THEN now() - interval '90 days' * random() END FROM semilla`

	seedLog = `INSERT INTO log_autenticacion (id, fecha_evento, cuenta_usuario_id, email_intento, organizacion_id, tipo_evento, resultado, codigo_error, ip_address, user_agent)
		SELECT lpad(to_hex(i), 32, '0')::uuid, now() - interval '90 days' * (1 - i / ({accounts} * 10.0)), lpad(to_hex(n), 32, '0')::uuid, n || '@example.com', 1 + n % 20,
			CASE WHEN kind < 0.3 THEN 'LOGIN' WHEN kind < 0.9 THEN 'REFRESH_TOKEN' ELSE 'LOGOUT' END::tipo_evento_auth,
			CASE WHEN kind < 0.04 THEN 'FALLIDO' ELSE 'EXITOSO' END::resultado_auth, CASE WHEN kind < 0.04 THEN 'INVALID_CREDENTIALS' END,
			CASE WHEN i % 6 = 0 THEN '192.0.2.' || n % 20 ELSE host('10.0.0.0'::inet + n) END,
			'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/120.0.0.0 Safari/537.36'
		FROM (SELECT i, random() AS kind, floor({accounts} * CASE WHEN i % 3 = 0 THEN random() ^ 3 ELSE random() END)::int AS n
			FROM generate_series(1, {accounts} * 10) AS i) AS evento`

	seedSync = `INSERT INTO log_sincronizacion_usuario (log_id, usuario_id, organizacion_id, cliente_origen_id, cliente_destino_id, tipo_sincronizacion, direccion, operacion, estado, fecha_sincronizacion)
		SELECT id, id, tenant, tenant, 1, 'push_auto', 'push', 'update', CASE WHEN n % 50 = 0 THEN 'fallido' ELSE 'exitoso' END, now() - interval '90 days' * (1 - n * 20.0 / {accounts})
		FROM semilla WHERE n < {accounts} / 20`

	// Building an index after the rows is far quicker than with them.
	setIndexesAside = `CREATE TABLE aparte AS SELECT indexname, replace(indexdef, ' ON ONLY ', ' ON ') AS indexdef FROM pg_indexes
		WHERE tablename IN ('log_autenticacion', 'cuenta_usuario') AND indexname LIKE 'idx\_%';
		DO $$ DECLARE name text; BEGIN FOR name IN SELECT indexname FROM aparte LOOP EXECUTE 'DROP INDEX ' || name; END LOOP; END $$`
	restoreIndexes = `DO $$ DECLARE definition text; BEGIN FOR definition IN SELECT indexdef FROM aparte LOOP EXECUTE definition; END LOOP; END $$`
)

// seed fills the database and summarises its log. It returns what fills the blanks of scaleRequests.
func seed(b *testing.B, s *apptest.Service, accounts int) *strings.Replacer {
	ctx, began := b.Context(), time.Now()
	apptest.Must(b, query.EnsureLogPartitions(ctx, s.DB, began.Add(-91*day), 5))
	// The replica role skips triggers and foreign keys, whose work these rows have done already.
	_, err := s.DB.Writer().ExecContext(ctx, strings.ReplaceAll(strings.Join([]string{
		"SET LOCAL session_replication_role = replica", "SET LOCAL maintenance_work_mem = '512MB'", "SELECT setseed(0.5)",
		setIndexesAside, seedTenants, seedPeople, seedCustomers, seedAccounts, seedLog, seedSync, restoreIndexes, "DROP TABLE semilla, aparte",
	}, ";\n"), "{accounts}", strconv.Itoa(accounts)))
	apptest.Must(b, err)
	vacuum := func(tables string) {
		_, err := s.DB.Writer().ExecContext(ctx, "VACUUM (ANALYZE) "+tables)
		apptest.Must(b, err)
	}
	vacuum("")
	seeded := time.Now()
	_, err = s.Reports.Recount(ctx)
	apptest.Must(b, err)
	vacuum("resumen_evento, resumen_direccion, resumen_cuenta, resumen_corte")
	fmt.Printf("%d accounts and %d log rows: made in %s, summarised in %s\n",
		accounts, 10*accounts, seeded.Sub(began).Round(time.Second), time.Since(seeded).Round(time.Second))

	someone, err := s.DB.CuentaUsuario.Query().Offset(accounts / 2).First(ctx)
	apptest.Must(b, err)
	now := s.Clock.Now()
	return strings.NewReplacer("{user}", someone.ID.String(), "{email}", someone.Email, "{now-30}", now.Add(-30*day).Format(time.RFC3339),
		"{day-60}", now.Add(-60*day).Format(time.DateOnly), "{day-31}", now.Add(-31*day).Format(time.DateOnly))
}
