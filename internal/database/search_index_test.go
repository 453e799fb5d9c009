package database_test

import (
	"testing"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const searchIndexes = "SELECT count(*) FROM pg_indexes WHERE indexname = 'idx_informe_busqueda'"

func TestSearchIsIndexed(t *testing.T) {
	open(t, dbtest.Postgres(t)).expect(searchIndexes, "1")
}

func TestSearchIsIndexedWithTheExtensionInAnotherSchema(t *testing.T) {
	admin := open(t, dbtest.EmptyPostgres(t))
	admin.exec("CREATE SCHEMA extensions", "CREATE EXTENSION pg_trgm SCHEMA extensions", "CREATE SCHEMA portero")
	open(t, with(admin.cfg, "search_path=portero")).migrated().expect(searchIndexes, "1")
}

func TestMigrationsDoWithoutTheSearchExtension(t *testing.T) {
	admin := open(t, dbtest.EmptyPostgres(t))
	// It may create tables, but an extension needs CREATE on the database.
	role := admin.role()
	admin.exec("GRANT ALL ON SCHEMA public TO " + role)
	f := open(t, with(admin.cfg, "role="+role)).migrated()
	f.expect(searchIndexes, "0")
	f.expect("SELECT count(*) FROM resumen_estado", "1")

	admin.follow(f.finds("search index", finding.Advice, "pg_trgm"))
	f.finds("search index", finding.OK, "")
	f.expect(searchIndexes, "1")
}
