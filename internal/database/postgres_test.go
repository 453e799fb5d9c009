package database_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

func TestThroughPgBouncer(t *testing.T) {
	t.Parallel()
	binary := need.Need(t, "pgbouncer", "pgbouncer")
	cluster := dbtest.Cluster(t, pgcluster.Options{Settings: map[string]string{"timezone": "America/Lima"}})
	bouncer, err := cluster.Bouncer(t.Context(), binary, 2)
	if err != nil {
		t.Fatal(err)
	}
	cfg := config.Database{URL: bouncer.URL("postgres"), MaxConns: 8, Pooler: true}
	cfg = with(cfg, "connect_timeout=60") // migrations hold both of its server connections
	migrateAtOnce(t, cfg)

	f := open(t, cfg)
	checkTimes(f)
	checkValues(f)
	f.must(query.EnsureLogPartitions(f.Context(), f.db, march, 1))
	f.expect("SELECT count(*) FROM log_autenticacion_2030_03", "5")
	f.must(query.RemoveLogMonth(f.Context(), f.db, march))
	f.expect("SELECT count(*) FROM log_autenticacion", "1")
}

func TestValuesComeBackUnchanged(t *testing.T) { each(t, checkValues) }

func checkValues(f fixture) {
	ctx := f.Context()
	odd := []byte("\x00\xff\\x41'\"")
	policy, permissions := map[string]string{"ñ": `a\b"c'`}, []string{"VER_CUENTAS", `{"`}
	ana := f.customer(`o'neil\@example.com`)
	event := f.event(ana, march)
	role := create(f, func(tx *database.Tx) (*ent.Rol, error) {
		f.must(tx.Organizacion.UpdateOneID(1).SetPolitica(policy).Exec(ctx))
		f.must(tx.ClaveFirma.Create().SetID("kid").SetClavePrivada(odd).SetClavePublica([]byte{}).SetFirmaDesde(march).Exec(ctx))
		f.must(tx.LimiteTasa.Create().SetID("key").SetContador(1).SetFechaFin(march).OnConflictColumns("clave").AddContador(1).Exec(ctx))
		f.must(tx.CuentaUsuario.UpdateOne(ana).SetEstado(cuentausuario.EstadoINACTIVA).AddIntentosFallidos(2).ClearBloqueadoHasta().Exec(ctx))
		role := tx.Rol.Create().SetCodigoRol("CAJA").SetNombre("Caja").SetNivelAcceso(1).SetPermisos(permissions[:1]).SaveX(ctx)
		return role.Update().AppendPermisos(permissions[1:]).Save(ctx)
	})

	if got := f.db.ClaveFirma.GetX(ctx, "kid").ClavePrivada; !bytes.Equal(got, odd) {
		f.Errorf("bytes came back as %q", got)
	}
	if got := f.db.Organizacion.GetX(ctx, 1).Politica; !maps.Equal(got, policy) {
		f.Errorf("a JSON object came back as %v", got)
	}
	if got := f.db.Rol.GetX(ctx, role.ID).Permisos; !slices.Equal(got, permissions) {
		f.Errorf("a JSON list came back as %v", got)
	}
	var metadata struct{ A int }
	f.must(json.Unmarshal(f.db.LogAutenticacion.Query().Where(logautenticacion.ID(event.ID)).OnlyX(ctx).Metadata, &metadata))
	if metadata.A != 1 {
		f.Errorf("raw JSON came back as %v", metadata)
	}
	found := f.db.CuentaUsuario.Query().Where(
		cuentausuario.IDIn(ana.ID, uuid.New()), cuentausuario.Email(ana.Email), cuentausuario.EmailVerificado(false),
		cuentausuario.EstadoIn(cuentausuario.EstadoINACTIVA, cuentausuario.EstadoBLOQUEADA),
	).OnlyX(ctx)
	if *found.ClienteID != *ana.ClienteID || found.EmpleadoID != nil || found.IntentosFallidos != 2 {
		f.Errorf("the account came back as %v", found)
	}
}

func TestCrashIsAnOutageThatHeals(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	f := open(t, config.Database{URL: cluster.URL("postgres"), MaxConns: 1})
	f.exec("CREATE TABLE kept AS SELECT 7 AS n")

	f.must(cluster.Crash())
	for range 2 { // first on the broken connection, then on none
		if err := f.try("SELECT 1"); !database.IsUnavailable(err) {
			t.Errorf("got %v, want an outage", err)
		}
	}
	f.must(cluster.Start(f.Context()))
	f.expect("SELECT n FROM kept", "7")
	if err := f.try("SELECT * FROM missing"); err == nil || database.IsUnavailable(err) {
		t.Errorf("got %v, want an error that is no outage", err)
	}
}
