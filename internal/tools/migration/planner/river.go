package planner

import (
	"database/sql"
	"fmt"
	"strings"

	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
)

// riverLineVersion is the first version whose river_migration table has the column line.
const riverLineVersion = 5

// River exports the job queue's own migrations, oldest first. Each also
// records itself in river_migration, as River's migrator would.
func River() ([]Change, error) {
	onPostgres, err := riverScripts(riverdatabasesql.New(nil))
	if err != nil {
		return nil, err
	}
	onSQLite, err := riverScripts(riversqlite.New(nil))
	if err != nil {
		return nil, err
	}
	if len(onPostgres) != len(onSQLite) {
		return nil, fmt.Errorf("River has %d migrations for PostgreSQL but %d for SQLite", len(onPostgres), len(onSQLite)) //nolint:staticcheck // a name
	}
	changes := make([]Change, len(onPostgres))
	for i := range changes {
		changes[i] = Change{Name: fmt.Sprintf("river_%03d", i+1), Postgres: onPostgres[i], SQLite: onSQLite[i]}
	}
	return changes, nil
}

func riverScripts(driver riverdriver.Driver[*sql.Tx]) ([]string, error) {
	migrator, err := rivermigrate.New(driver, nil)
	if err != nil {
		return nil, err
	}
	var scripts []string
	for _, migration := range migrator.AllVersions() {
		record := fmt.Sprintf("INSERT INTO river_migration (line, version) VALUES ('main', %d);", migration.Version)
		if migration.Version < riverLineVersion {
			record = fmt.Sprintf("INSERT INTO river_migration (version) VALUES (%d);", migration.Version)
		}
		body := strings.TrimSpace(strings.ReplaceAll(migration.SQLUp, "/* TEMPLATE: schema */", ""))
		scripts = append(scripts, fmt.Sprintf(
			"-- Exported by `make migration` from River (github.com/riverqueue/river, MPL-2.0). DO NOT EDIT.\n\n%s\n\n%s\n", body, record))
	}
	return scripts, nil
}
