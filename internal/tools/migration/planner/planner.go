// Package planner works out the SQL that takes the migration folders to the
// Ent schemas. It serves `make migration` and the drift test; no binary links it.
package planner

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	atlasmigrate "ariga.io/atlas/sql/migrate"
	"ariga.io/atlas/sql/postgres"
	atlas "ariga.io/atlas/sql/schema"
	"ariga.io/atlas/sql/sqlite"
	entschema "entgo.io/ent/dialect/sql/schema"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
)

// Plan returns the SQL that the migrations in folders lack to give tables, or
// "" if they lack nothing. It needs two empty databases of one dialect: it replays
// the migrations on one and builds the tables on the other, so that both sides of
// the comparison are in the database's own spelling.
func Plan(ctx context.Context, folders fs.FS, tables []*entschema.Table, replayed, scratch *database.DB) (string, error) {
	if _, err := migrate.ApplyFrom(ctx, replayed, folders); err != nil {
		return "", err
	}
	written, err := desiredSchema(ctx, scratch, tables)
	if err != nil {
		return "", err
	}
	if err := build(ctx, scratch, written); err != nil {
		return "", fmt.Errorf("build the Ent schemas: %w", err)
	}
	_, desired, err := inspect(ctx, scratch)
	if err != nil {
		return "", err
	}
	changes, err := changesTo(ctx, replayed, desired, written)
	if err != nil {
		return "", err
	}
	if !replayed.Postgres() {
		if changes, err = keepTriggers(ctx, replayed, changes); err != nil {
			return "", err
		}
	}
	var script strings.Builder
	for _, change := range changes {
		if change.Comment != "" {
			fmt.Fprintf(&script, "-- %s\n", change.Comment)
		}
		fmt.Fprintf(&script, "%s;\n", change.Cmd)
	}
	return script.String(), nil
}

func build(ctx context.Context, db *database.DB, written *atlas.Schema) error {
	changes, err := changesTo(ctx, db, written, written)
	if err != nil {
		return err
	}
	return db.Tx(ctx, func(tx *database.Tx) error {
		for _, change := range changes {
			if _, err := tx.SQL.ExecContext(ctx, change.Cmd); err != nil {
				return fmt.Errorf("%s: %w", change.Cmd, err)
			}
		}
		return nil
	})
}

func changesTo(ctx context.Context, db *database.DB, desired, written *atlas.Schema) ([]*atlasmigrate.Change, error) {
	driver, current, err := inspect(ctx, db)
	if err != nil {
		return nil, err
	}
	desired.Name, desired.Attrs = current.Name, current.Attrs
	// Without DiffNormalized, a CHECK whose expression changed passes unseen.
	changes, err := driver.SchemaDiff(current, desired, atlas.DiffNormalized())
	if err != nil || len(changes) == 0 {
		return nil, err
	}
	if err := refuseDroppedValues(changes); err != nil {
		return nil, err
	}
	respellChecks(desired, written)
	plan, err := driver.PlanChanges(ctx, "", changes, func(options *atlasmigrate.PlanOptions) {
		options.SchemaQualifier, options.Indent = new(string), "  "
	})
	if err != nil {
		return nil, err
	}
	return plan.Changes, nil
}

// refuseDroppedValues reports what PostgreSQL has no statement for. Atlas would plan nothing and hide the drift.
func refuseDroppedValues(changes []atlas.Change) error {
	for _, change := range changes {
		modified, ok := change.(*atlas.ModifyObject)
		if !ok {
			continue
		}
		from, wasEnum := modified.From.(*atlas.EnumType)
		to, isEnum := modified.To.(*atlas.EnumType)
		if !wasEnum || !isEnum {
			continue
		}
		for _, value := range from.Values {
			if !slices.Contains(to.Values, value) {
				return fmt.Errorf("the enum %s loses the value %s: with BLANK=1, write a migration that renames the value or replaces the type", from.T, value)
			}
		}
	}
	return nil
}

// respellChecks gives the CHECKs of a plan their original text. PostgreSQL's own
// spelling of one is hard to read, and comes back changed when it is fed in again.
func respellChecks(desired, written *atlas.Schema) {
	for _, table := range desired.Tables {
		source, _ := written.Table(table.Name)
		for _, check := range table.Checks() {
			for _, original := range source.Checks() {
				if original.Name == check.Name {
					check.Expr = original.Expr
				}
			}
		}
	}
}

// inspect reads the part of a database that Ent describes.
func inspect(ctx context.Context, db *database.DB) (atlasmigrate.Driver, *atlas.Schema, error) {
	open := sqlite.Open
	if db.Postgres() {
		open = postgres.Open
	}
	driver, err := open(db.Writer())
	if err != nil {
		return nil, nil, err
	}
	found, err := driver.InspectSchema(ctx, "", nil)
	if err != nil {
		return nil, nil, err
	}
	// The log's summaries and a few indexes are written by hand: Ent has no composite keys or expression indexes.
	found.Tables = slices.DeleteFunc(found.Tables, func(table *atlas.Table) bool {
		return table.Name == "atlas_schema_revisions" || table.Name == "log_autenticacion_guarda" ||
			strings.HasPrefix(table.Name, "river_") || strings.HasPrefix(table.Name, "resumen_")
	})
	for _, table := range found.Tables {
		table.Indexes = slices.DeleteFunc(table.Indexes, func(index *atlas.Index) bool {
			return strings.HasPrefix(index.Name, "idx_informe_") || index.Name == "idx_cliente_email_minusculas"
		})
	}
	found.Objects = slices.DeleteFunc(found.Objects, func(object atlas.Object) bool {
		enum, ok := object.(*atlas.EnumType)
		return ok && strings.HasPrefix(enum.T, "river_")
	})
	return driver, found, nil
}

// keepTriggers wraps a plan that rebuilds a SQLite table. Dropping the old table
// drops its triggers, and renaming the new one fails while other triggers or views name it.
func keepTriggers(ctx context.Context, db *database.DB, changes []*atlasmigrate.Change) ([]*atlasmigrate.Change, error) {
	if !slices.ContainsFunc(changes, func(c *atlasmigrate.Change) bool { return strings.Contains(c.Cmd, "` RENAME TO `") }) {
		return changes, nil
	}
	rows, err := db.Writer().QueryContext(ctx, "SELECT type, name, sql FROM sqlite_schema WHERE type IN ('trigger', 'view') ORDER BY name")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var drops, creates []*atlasmigrate.Change
	for rows.Next() {
		var kind, name, definition string
		if err := rows.Scan(&kind, &name, &definition); err != nil {
			return nil, err
		}
		drops = append(drops, &atlasmigrate.Change{Cmd: "DROP " + strings.ToUpper(kind) + " " + name})
		creates = append(creates, &atlasmigrate.Change{Cmd: definition, Comment: "restore " + kind + " " + name})
	}
	return slices.Concat(drops, changes, creates), rows.Err()
}
