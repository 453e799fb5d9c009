package planner

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"ariga.io/atlas/sql/postgres"
	atlas "ariga.io/atlas/sql/schema"
	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	entschema "entgo.io/ent/dialect/sql/schema"

	"github.com/portero-auth/portero/internal/database"
)

// desiredSchema is Ent's tables together with what Ent cannot say about them.
func desiredSchema(ctx context.Context, db *database.DB, tables []*entschema.Table) (*atlas.Schema, error) {
	// Ent writes to the tables that it is given.
	tables, err := entschema.CopyTables(tables)
	if err != nil {
		return nil, err
	}
	name := dialect.SQLite
	if db.Postgres() {
		name = dialect.Postgres
	}
	converter, err := entschema.NewMigrate(entsql.OpenDB(name, db.Writer()))
	if err != nil {
		return nil, err
	}
	realm, err := converter.StateReader(tables...).ReadState(ctx)
	if err != nil {
		return nil, err
	}
	desired := realm.Schemas[0]
	for _, source := range tables {
		table, _ := desired.Table(source.Name)
		for _, column := range source.Columns {
			if len(column.Enums) == 0 {
				continue
			}
			if native := column.SchemaType[dialect.Postgres]; native != "" && db.Postgres() {
				if err := useNativeEnum(table, column, native); err != nil {
					return nil, err
				}
			} else {
				table.AddChecks(enumCheck(table, column))
			}
		}
	}
	if db.Postgres() {
		partitionLog(desired)
		declareUniqueConstraints(desired)
	}
	return desired, nil
}

func enumCheck(table *atlas.Table, column *entschema.Column) *atlas.Check {
	values := make([]string, len(column.Enums))
	for i, value := range column.Enums {
		values[i] = "'" + strings.ReplaceAll(value, "'", "''") + "'"
	}
	return atlas.NewCheck().
		SetName(fmt.Sprintf("ck_%s_%s_enum", table.Name, column.Name)).
		SetExpr(fmt.Sprintf("(%s IN (%s))", column.Name, strings.Join(values, ", ")))
}

func useNativeEnum(table *atlas.Table, source *entschema.Column, name string) error {
	enum := &atlas.EnumType{T: name, Values: source.Enums, Schema: table.Schema}
	object, found := table.Schema.Object(func(o atlas.Object) bool {
		other, ok := o.(*atlas.EnumType)
		return ok && other.T == name
	})
	if !found {
		table.Schema.AddObjects(enum)
	} else if enum, _ = object.(*atlas.EnumType); !slices.Equal(enum.Values, source.Enums) {
		return fmt.Errorf("%s.%s gives the enum %s other values than another column does", table.Name, source.Name, name)
	}
	column, _ := table.Column(source.Name)
	column.Type.Type = enum
	return nil
}

// partitionLog splits the log by date. PostgreSQL wants that column in the primary key.
func partitionLog(desired *atlas.Schema) {
	log, _ := desired.Table("log_autenticacion")
	date, _ := log.Column("fecha_evento")
	log.PrimaryKey.AddColumns(date)
	log.AddAttrs(&postgres.Partition{T: postgres.PartitionTypeRange, Parts: []*postgres.PartitionPart{{C: date}}})
}

// declareUniqueConstraints makes a named constraint of each unique index called uk_* that covers its whole table.
func declareUniqueConstraints(desired *atlas.Schema) {
	for _, table := range desired.Tables {
		for _, index := range table.Indexes {
			partial := slices.ContainsFunc(index.Attrs, func(attr atlas.Attr) bool {
				_, ok := attr.(*postgres.IndexPredicate)
				return ok
			})
			if index.Unique && !partial && strings.HasPrefix(index.Name, "uk_") {
				index.AddAttrs(postgres.UniqueConstraint(index.Name))
			}
		}
	}
}
