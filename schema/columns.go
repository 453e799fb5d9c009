// Package schema describes Portero's tables to Ent. The code in ent/ and the
// migrations in schema/migrations are both derived from it.
package schema

import (
	"fmt"
	"strings"
	"time"

	"entgo.io/ent"
	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"github.com/google/uuid"
)

// newID returns a UUID v7: keys that rise with time keep indexes compact.
func newID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

func uuidKey() ent.Field { return field.UUID("id", uuid.UUID{}).Default(newID).Immutable() }

// varchar limits a column in characters. Ent's MaxLen counts bytes and does not reach the database.
func varchar(limit int) map[string]string {
	return map[string]string{dialect.Postgres: fmt.Sprintf("character varying(%d)", limit)}
}

func requiredText(name string, limit int) ent.Field {
	return field.String(name).SchemaType(varchar(limit))
}

func optionalText(name string, limit int) ent.Field {
	return field.String(name).SchemaType(varchar(limit)).Optional()
}

func optionalTime(name string) ent.Field { return field.Time(name).Optional().Nillable() }

func optionalID(name string) ent.Field { return field.UUID(name, uuid.UUID{}).Optional().Nillable() }

// timeOrNow is a time that the database fills for writers other than Portero.
func timeOrNow(name string) ent.Field {
	return field.Time(name).Default(time.Now).Annotations(entsql.DefaultExprs(map[string]string{
		dialect.Postgres: "now()",
		dialect.SQLite:   "strftime('%Y-%m-%d %H:%M:%f+00:00', 'now')",
	}))
}

func tenantID() ent.Field { return field.Int("organizacion_id").Default(1) }

// enum is a column with a closed list of values. With a pgType it is a native
// enum on PostgreSQL; either way a CHECK holds the list on SQLite.
type enum struct {
	column string
	pgType string
	values []string
	// initial is the default value, if there is one.
	initial  string
	optional bool
}

func (e enum) field() ent.Field {
	column := field.Enum(e.column).Values(e.values...)
	if e.pgType != "" {
		column.SchemaType(map[string]string{dialect.Postgres: e.pgType})
	}
	if e.initial != "" {
		column.Default(e.initial)
	}
	if e.optional {
		column.Optional()
	}
	return column
}

func list(values string) []string { return strings.Fields(values) }

func table(name string) entsql.Annotation { return entsql.Annotation{Table: name} }

var (
	cascade  = entsql.OnDelete(entsql.Cascade)
	setNull  = entsql.OnDelete(entsql.SetNull)
	restrict = entsql.OnDelete(entsql.Restrict)
)
