package database_test

import (
	"crypto/rand"
	"net/url"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const searchIndexes = "SELECT count(*) FROM pg_indexes WHERE indexname = 'idx_informe_busqueda'"

func TestSearchIsIndexed(t *testing.T) {
	open(t, dbtest.Postgres(t)).expect(searchIndexes, "1")
}

func TestMigrationsDoWithoutTheSearchExtension(t *testing.T) {
	cfg, role := dbtest.EmptyPostgres(t), "limited_"+strings.ToLower(rand.Text())
	owner := open(t, cfg)
	// It may create tables, but an extension needs CREATE on the database.
	owner.exec("CREATE ROLE " + role + "; GRANT ALL ON SCHEMA public TO " + role)
	defer owner.exec("DROP OWNED BY " + role + "; DROP ROLE " + role)

	address, err := url.Parse(cfg.URL)
	owner.must(err)
	settings := address.Query()
	settings.Set("role", role)
	address.RawQuery = settings.Encode()
	cfg.URL = address.String()
	_, err = migrate.Apply(t.Context(), dbtest.Open(t, cfg))
	owner.must(err)
	owner.expect(searchIndexes, "0")
	owner.expect("SELECT count(*) FROM resumen_estado", "1")
}
