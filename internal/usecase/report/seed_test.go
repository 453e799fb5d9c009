package report_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/apptest"
)

// The data: 20 tenants, ten log rows an account over 90 days, and a sync row for each 200 of those.
// Two rows in three are of any account alike, the worst case for a ranking. The rest lean
// towards a few accounts, half of them behind their shop's address.
const (
	seedTenants = `INSERT INTO organizacion (codigo, subdominio, razon_social)
		SELECT 't' || n, 't' || n, 'Tienda ' || n FROM generate_series(2, 20) AS n`

	seedPeople = `CREATE UNLOGGED TABLE semilla AS
		SELECT n, lpad(to_hex(n), 32, '0')::uuid AS id, 1 + n % 20 AS tenant, nombre, apellido,
			nombre || '.' || substr(md5(n::text), 1, 10) || '@example.com' AS email, now() - interval '3 years' * (1 - n / {accounts}.0) AS creada,
			(10000000 + n * 48271::bigint % 89999999)::text AS dni, CASE WHEN n % 3 > 0 THEN (51900000000 + n * 69621::bigint % 99999989)::text END AS telefono
		FROM (SELECT n,
			(string_to_array('maria jose ana luis carmen juan rosa carlos lucia pedro elena jorge sofia miguel laura diego paula raul marta ivan', ' '))[1 + (n / 20) % 20] AS nombre,
			(string_to_array('garcia quispe flores sanchez rojas diaz torres lopez ramos vargas mendoza castro ruiz vega silva rivera ortiz medina nunez soto reyes cruz leon', ' '))[1 + n % 23] AS apellido
			FROM generate_series(0, {accounts} - 1) AS n) AS persona`

	seedCustomers = `INSERT INTO cliente (id, organizacion_id, nombre, apellido, email, dni, telefono, tiene_cuenta, tipo_cliente)
		SELECT id, tenant, nombre, apellido, email, dni, '+' || telefono, true, 'CON_CUENTA' FROM semilla`

	seedAccounts = `INSERT INTO cuenta_usuario (id, cliente_id, organizacion_id, email, password_hash, tipo_usuario, estado, email_verificado, busqueda, fecha_creacion, ultimo_login)
		SELECT id, id, tenant, email, repeat('x', 60), 'CLIENTE', CASE WHEN n % 7 = 0 THEN 'INACTIVA' ELSE 'ACTIVA' END::estado_cuenta, true,
			concat(nombre, ' ', apellido, '  ', email, ' ', dni, ' ', telefono), creada, CASE WHEN n % 5 > 0 THEN now() - interval '90 days' * random() END FROM semilla`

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
		WHERE tablename = '{table}' AND indexname LIKE 'idx\_%';
		DO $$ DECLARE name text; BEGIN FOR name IN SELECT indexname FROM aparte LOOP EXECUTE 'DROP INDEX ' || name; END LOOP; END $$`
	restoreIndexes = `DO $$ DECLARE definition text; BEGIN FOR definition IN SELECT indexdef FROM aparte LOOP EXECUTE definition; END LOOP; END $$;
		DROP TABLE aparte`
)

// seedUsers makes the tenants and the accounts, and leaves the table semilla for seedLogs.
func seedUsers(tb testing.TB, db *database.DB, accounts int) {
	fill(tb, db, accounts, "cuenta_usuario", seedTenants, seedPeople, seedCustomers, seedAccounts)
	execute(tb, db, "ANALYZE organizacion, cliente")
}

// settleUsers does what autovacuum would: it marks the accounts' pages as visible to all, and takes their statistics.
func settleUsers(tb testing.TB, db *database.DB) {
	apptest.Eventually(tb, "older transactions to end", func() (settled bool) {
		execute(tb, db, "VACUUM (ANALYZE) cuenta_usuario")
		const visible = "SELECT relallvisible > 0.99 * relpages FROM pg_class WHERE oid = 'cuenta_usuario'::regclass"
		apptest.Must(tb, db.Reader().QueryRowContext(tb.Context(), visible).Scan(&settled))
		return settled
	})
}

func seedLogs(tb testing.TB, db *database.DB, accounts int) {
	apptest.Must(tb, query.EnsureLogPartitions(tb.Context(), db, time.Now().Add(-91*day), 5))
	fill(tb, db, accounts, "log_autenticacion", seedLog, seedSync, "DROP TABLE semilla")
	execute(tb, db, "VACUUM (ANALYZE)")
}

// fill runs statements in one transaction, with a table's indexes set aside.
func fill(tb testing.TB, db *database.DB, accounts int, table string, statements ...string) {
	// The replica role skips triggers and foreign keys, whose work these rows have done already.
	execute(tb, db, strings.NewReplacer("{accounts}", strconv.Itoa(accounts), "{table}", table).Replace(strings.Join([]string{
		"SET LOCAL session_replication_role = replica", "SET LOCAL maintenance_work_mem = '512MB'", "SELECT setseed(0.5)",
		setIndexesAside, strings.Join(statements, ";\n"), restoreIndexes,
	}, ";\n")))
}

func execute(tb testing.TB, db *database.DB, statements string) {
	tb.Helper()
	_, err := db.Writer().ExecContext(tb.Context(), statements)
	apptest.Must(tb, err)
}
