package database_test

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	atlasmigrate "ariga.io/atlas/sql/migrate"
	entschema "entgo.io/ent/dialect/sql/schema"
	"entgo.io/ent/schema/field"

	entmigrate "github.com/portero-auth/portero/ent/migrate"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/tools/migration/planner"
	"github.com/portero-auth/portero/schema/migrations"
)

// plan brings the fixture's database up to folders, and returns the SQL that would take it on to tables.
func (f fixture) plan(folders fs.FS, tables []*entschema.Table) string {
	f.Helper()
	empty := dbtest.EmptySQLite
	if f.db.Postgres() {
		empty = dbtest.EmptyPostgres
	}
	script, err := planner.Plan(f.Context(), folders, tables, f.db, dbtest.Open(f, empty(f)))
	f.must(err)
	return script
}

func TestMigrationsMatchEntSchemas(t *testing.T) {
	each(t, func(f fixture) {
		if script := f.plan(migrations.Files, entmigrate.Tables); script != "" {
			f.Errorf("run `make migration NAME=…`; the migrations lack:\n%s", script)
		}
	})
}

func TestChecksumsAreCurrent(t *testing.T) {
	for _, folder := range []string{"postgres", "sqlite"} {
		dir, err := atlasmigrate.NewLocalDir("../../schema/migrations/" + folder)
		if err == nil {
			err = atlasmigrate.Validate(dir)
		}
		if err != nil {
			t.Errorf("%s: %v: run `make migration-hash`", folder, err)
		}
	}
}

func TestRiverMigrationsAreExported(t *testing.T) {
	each(t, func(f fixture) {
		changes, err := planner.River()
		f.must(err)
		var applied int
		f.must(f.db.Writer().QueryRowContext(f.Context(), "SELECT count(*) FROM river_migration WHERE line = 'main'").Scan(&applied))
		if applied != len(changes) {
			f.Errorf("%d of River's %d migrations are applied: run `make migration NAME=river`", applied, len(changes))
		}
	})
}

// changedTables is the Ent schemas after a developer's edits to cuenta_usuario.
func (f fixture) changedTables() []*entschema.Table {
	tables, err := entschema.CopyTables(entmigrate.Tables)
	f.must(err)
	accounts := tables[slices.IndexFunc(tables, func(t *entschema.Table) bool { return t.Name == "cuenta_usuario" })]
	for _, column := range accounts.Columns {
		if column.Name == "estado" || column.Name == "idioma" {
			column.Enums = append(slices.Clone(column.Enums), "added_to_"+column.Name)
		}
	}
	accounts.Columns = append(accounts.Columns, &entschema.Column{
		Name: "color", Type: field.TypeEnum, Enums: []string{"rojo"}, Nullable: true, SchemaType: map[string]string{"postgres": "color_favorito"},
	})
	accounts.Indexes = slices.DeleteFunc(accounts.Indexes, func(i *entschema.Index) bool { return i.Name == "idx_cuenta_usuario_estado" })
	return tables
}

// On SQLite this plan rebuilds cuenta_usuario.
func TestPlannedMigrationKeepsRowsAndTriggers(t *testing.T) {
	each(t, func(f fixture) {
		f.fill(f.employee("eva@example.com"))
		tables := f.changedTables()
		script := f.plan(migrations.Files, tables)
		for _, want := range []string{"added_to_estado", "added_to_idioma", f.pick("DROP TABLE `cuenta_usuario`", `CREATE TYPE "color_favorito"`)} {
			if !strings.Contains(script, want) {
				f.Fatalf("the plan lacks %s:\n%s", want, script)
			}
		}
		if left := f.plan(f.withMigration(script), tables); left != "" {
			f.Errorf("after the plan there is still:\n%s", left)
		}
		for _, table := range accountTables {
			f.expect("SELECT count(*) FROM "+table, "1")
		}
		f.expect("SELECT count(cuenta_usuario_id) FROM log_autenticacion", "1")
		f.exec("UPDATE cuenta_usuario SET estado = 'added_to_estado', idioma = 'added_to_idioma', color = 'rojo'")
		if lost := f.lostTriggers(); len(lost) > 0 {
			f.Errorf("lost %v", lost)
		}
	})
}

func TestPlannerRefusesToDropANativeEnumValue(t *testing.T) {
	f := open(t, dbtest.Postgres(t))
	folders := f.withMigration("ALTER TYPE estado_sesion ADD VALUE 'PAUSADA';")
	_, err := planner.Plan(f.Context(), folders, entmigrate.Tables, f.db, dbtest.Open(t, dbtest.EmptyPostgres(t)))
	if err == nil || !strings.Contains(err.Error(), "estado_sesion loses the value PAUSADA") {
		t.Errorf("got %v", err)
	}
}

// triggers are those that must exist, since Atlas's comparison does not see them.
var triggers = map[string][]string{
	"postgres": {
		"trg_log_inmutable", "trg_log_sin_truncate", "trg_guarda_sin_truncate", "trg_actualizar_cliente_tiene_cuenta",
		"trg_desactivar_cuenta_empleado", "trg_sesion_revocada", "trg_sesion_eliminada",
		"trg_sync_cuenta_creada", "trg_sync_cuenta_cambiada", "trg_sync_cuenta_eliminada",
		"trg_sync_cuenta_desactivada", "trg_sync_cliente_cambiado", "trg_sync_empleado_cambiado",
		"trg_aviso_revocada", "trg_aviso_eliminada", "trg_busqueda_cliente", "trg_busqueda_empleado", "trg_log_descontar_direcciones",
	},
	"sqlite": {
		"trg_log_sin_update", "trg_log_sin_delete", "trg_log_sin_replace",
		"trg_cliente_cuenta_creada", "trg_cliente_cuenta_eliminada", "trg_cliente_cuenta_movida",
		"trg_desactivar_cuenta_empleado", "trg_sesion_revocada", "trg_sesion_eliminada",
		"trg_sync_cuenta_creada", "trg_sync_cuenta_cambiada", "trg_sync_cuenta_eliminada",
		"trg_sync_cuenta_desactivada", "trg_sync_cliente_cambiado", "trg_sync_empleado_cambiado",
		"trg_aviso_revocada", "trg_aviso_eliminada", "trg_busqueda_cliente", "trg_busqueda_empleado", "trg_log_descontar_direcciones",
	},
}

func (f fixture) presentTriggers() []string {
	return strings.Split(f.text(f.pick("SELECT name FROM sqlite_schema WHERE type = 'trigger'", "SELECT tgname FROM pg_trigger WHERE tgname LIKE 'trg%'")), ", ")
}

func (f fixture) lostTriggers() []string {
	found := f.presentTriggers()
	return slices.DeleteFunc(slices.Clone(triggers[migrate.Folder(f.db)]), func(name string) bool { return slices.Contains(found, name) })
}

func TestNoTriggerIsLost(t *testing.T) {
	each(t, func(f fixture) {
		if lost := f.lostTriggers(); len(lost) > 0 {
			f.Errorf("the migrations lose %v", lost)
		}
		for _, name := range f.presentTriggers() {
			if !slices.Contains(triggers[migrate.Folder(f.db)], name) {
				f.Errorf("add %s to triggers, or a later migration may lose it unnoticed", name)
			}
		}
		f.exec("DROP TRIGGER trg_sesion_revocada" + f.pick("", " ON sesion_usuario"))
		if lost := f.lostTriggers(); !slices.Contains(lost, "trg_sesion_revocada") {
			f.Error("a dropped trigger went unnoticed")
		}
	})
}
