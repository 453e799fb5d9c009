package checkup

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	entmigrate "github.com/portero-auth/portero/ent/migrate"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
)

// object is an index or a trigger.
type object struct{ kind, name, table string }

var (
	sqlComment = regexp.MustCompile(`--.*`)
	creation   = regexp.MustCompile(`^CREATE (?:UNIQUE |OR REPLACE )?(INDEX|TRIGGER) (?:IF NOT EXISTS )?\W?(\w+)\W? (?:.*? )??ON \W?(\w+)`)
	removal    = regexp.MustCompile(`^DROP (INDEX|TRIGGER|TABLE) (?:IF EXISTS )?\W?(\w+)`)
)

// expected follows the migrations, and gives the statement that makes each object that they leave.
func expected(db *database.DB) (map[object]string, error) {
	statements, err := migrate.Statements(db)
	made := map[object]string{}
	for _, statement := range statements {
		statement = strings.TrimSuffix(strings.Join(strings.Fields(sqlComment.ReplaceAllString(statement, "")), " "), ";")
		if parts := creation.FindStringSubmatch(statement); parts != nil {
			made[object{parts[1], parts[2], parts[3]}] = statement
		} else if parts := removal.FindStringSubmatch(statement); parts != nil {
			maps.DeleteFunc(made, func(o object, _ string) bool {
				return o.kind == parts[1] && o.name == parts[2] || parts[1] == "TABLE" && o.table == parts[2]
			})
		}
	}
	// On PostgreSQL most unique indexes come as constraints, inside CREATE TABLE.
	for _, table := range entmigrate.Tables {
		for _, index := range table.Indexes {
			if o := (object{"INDEX", index.Name, table.Name}); index.Unique && made[o] == "" {
				var columns []string
				for _, column := range index.Columns {
					columns = append(columns, column.Name)
				}
				made[o] = fmt.Sprintf("ALTER TABLE %s ADD CONSTRAINT %s UNIQUE (%s)", o.table, o.name, strings.Join(columns, ", "))
			}
		}
	}
	return made, err
}

const (
	sqliteObjects   = `SELECT upper(type), name, tbl_name, true FROM sqlite_schema`
	postgresObjects = `
SELECT kind, name, relname, works FROM pg_class JOIN (
	SELECT 'INDEX', relname, indrelid, indisvalid FROM pg_index JOIN pg_class ON oid = indexrelid
	UNION ALL SELECT 'TRIGGER', tgname, tgrelid, tgenabled IN ('O', 'A') FROM pg_trigger
) objects (kind, name, owner, works) ON owner = pg_class.oid
WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`
)

// present says of each object in the database whether it works: an index may be half built, and a trigger disabled.
func present(ctx context.Context, db *database.DB) (map[object]bool, error) {
	query := sqliteObjects
	if db.Postgres() {
		query = postgresObjects
	}
	rows, err := db.Reader().QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	found := map[object]bool{}
	for rows.Next() {
		var o object
		var works bool
		if err := rows.Scan(&o.kind, &o.name, &o.table, &works); err != nil {
			return nil, err
		}
		found[o] = works
	}
	if err := rows.Err(); err != nil {
		return nil, err
	}
	return found, nil
}

// inventory reads the migrations and the schema once, for the checks of both kinds of object.
type inventory struct {
	wanted map[object]string
	found  map[object]bool
}

func (i *inventory) read(ctx context.Context, db *database.DB) (err error) {
	if i.found != nil {
		return nil
	}
	if i.wanted, err = expected(db); err != nil {
		return err
	}
	if i.found, err = present(ctx, db); err != nil {
		return fmt.Errorf("read the schema: %w", err)
	}
	return nil
}

// lost names the objects of a kind that are missing or do not work, with the statements that bring them back.
func (i *inventory) lost(ctx context.Context, db *database.DB, kind string) (names, repair []string, err error) {
	if err := i.read(ctx, db); err != nil {
		return nil, nil, err
	}
	for _, o := range slices.SortedFunc(maps.Keys(i.wanted), func(a, b object) int { return cmp.Compare(a.name+a.table, b.name+b.table) }) {
		works, exists := i.found[o]
		switch {
		case o.kind != kind || works:
			continue
		case !exists:
			repair = append(repair, i.wanted[o])
		case kind == "TRIGGER":
			repair = append(repair, "ALTER TABLE "+o.table+" ENABLE TRIGGER "+o.name)
		default:
			repair = append(repair, "DROP INDEX "+o.name, i.wanted[o])
		}
		names = append(names, o.name)
	}
	return names, repair, nil
}

func (i *inventory) indexes(ctx context.Context, db *database.DB) (finding.Finding, error) {
	names, repair, err := i.lost(ctx, db, "INDEX")
	if err != nil || names == nil {
		return finding.Finding{Summary: "every index that the migrations made is there"}, err
	}
	found := finding.Finding{
		Level: finding.Advice, Summary: "these indexes are missing or invalid: " + strings.Join(names, ", "),
		Remedy: "at a quiet time, since writes wait for it, run as the tables' owner", SQL: repair,
	}
	if strings.Contains(strings.Join(repair, " "), " UNIQUE ") {
		found.Level, found.Summary = finding.Broken, "duplicates can be stored, since "+found.Summary
	}
	return found, nil
}

func (i *inventory) triggers(ctx context.Context, db *database.DB) (finding.Finding, error) {
	names, repair, err := i.lost(ctx, db, "TRIGGER")
	if err != nil || names == nil {
		return finding.Finding{Summary: "every trigger that the migrations made is on"}, err
	}
	return finding.Finding{
		Level: finding.Broken, Summary: "the database does not hold its rules, since these triggers are missing or disabled: " + strings.Join(names, ", "),
		Remedy: "as the tables' owner, run", SQL: repair,
	}, nil
}
