package database_test

import (
	"testing"

	"ariga.io/atlas/schemahcl"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// atlasSchema evaluates atlas.hcl with Atlas's own parser, and returns the schema in which its CLI keeps the history.
func (f fixture) atlasSchema() string {
	f.Helper()
	getenv := function.New(&function.Spec{
		Params: []function.Parameter{{Type: cty.String}}, Type: function.StaticReturnType(cty.String),
		Impl: func([]cty.Value, cty.Type) (cty.Value, error) { return cty.StringVal(f.cfg.URL), nil },
	})
	var project struct {
		Envs []*struct {
			Name      string `spec:",name"`
			Migration *struct {
				Schema string `spec:"revisions_schema"`
			} `spec:"migration"`
		} `spec:"env"`
	}
	parser := schemahcl.New(schemahcl.WithFunctions(map[string]function.Function{"getenv": getenv}))
	f.must(parser.EvalFiles([]string{"../../atlas.hcl"}, &project, nil))
	return project.Envs[0].Migration.Schema
}

const historySchemas = "SELECT schemaname FROM pg_tables WHERE tablename = 'atlas_schema_revisions' ORDER BY 1"

func TestAtlasLooksWhereTheHistoryIs(t *testing.T) {
	public := open(t, dbtest.Postgres(t))
	public.expect(historySchemas, public.atlasSchema())

	// The history in public is another installation's.
	public.exec("CREATE SCHEMA tienda")
	own := open(t, with(with(public.cfg, "search_path=tienda"), "application_name=x")).migrated()
	own.expect(historySchemas, "public, "+own.atlasSchema())
	own.exec("DROP TABLE atlas_schema_revisions")
	if applied := own.migrationNames(true); len(applied) > 0 {
		t.Errorf("took the other installation's history for its own: %v", applied)
	}
}

func TestAHistoryThatAtlasKeptElsewhereIsFound(t *testing.T) {
	admin := open(t, dbtest.EmptyPostgres(t))
	admin.exec("CREATE SCHEMA portero", "CREATE SCHEMA atlas_schema_revisions")
	f := open(t, with(admin.cfg, "search_path=portero")).migrated()
	for _, elsewhere := range []string{"atlas_schema_revisions", "public"} {
		f.exec("ALTER TABLE atlas_schema_revisions SET SCHEMA " + elsewhere)
		applied, err := migrate.ApplyFrom(t.Context(), f.db, f.withMigration("SELECT 1;"))
		if err != nil || len(applied) != 1 {
			t.Fatalf("with the history in %s: applied %v, %v", elsewhere, applied, err)
		}
		f.expect(historySchemas, elsewhere)
		f.exec("DELETE FROM " + elsewhere + ".atlas_schema_revisions WHERE description = 'next'")

		f.follow(f.finds("history", finding.Advice, elsewhere+".atlas_schema_revisions"))
		f.finds("history", finding.OK, "")
		f.expect(historySchemas, f.atlasSchema())
	}
}
