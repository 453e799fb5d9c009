package query

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/database"
)

// lookUp gathers reads by a unique column, for a statement that ends in "IN (%s)". A key that
// names nothing gives nil. Callers who ask for the same key share its row, so none may change it.
func lookUp[Row ent.SesionUsuario | ent.Aplicacion](
	db *database.DB, statement string, scan func(*sql.Rows) (*Row, error), keyOf func(*Row) string,
) *gatherer[string, *Row] {
	statement = db.OnPrimary(statement)
	return newGatherer(func(ctx context.Context, keys []string) ([]*Row, error) {
		parameters := make([]any, len(keys))
		for i, key := range keys {
			parameters[i] = key
		}
		rows, err := db.Reader().QueryContext(ctx, fmt.Sprintf(statement, placeholders("$", len(keys))), parameters...)
		if err != nil {
			return nil, fmt.Errorf("look rows up: %w", err)
		}
		found := make([]*Row, len(keys))
		return found, eachRow(rows, func() error {
			row, err := scan(rows)
			if err != nil {
				return fmt.Errorf("look rows up: %w", err)
			}
			own := keyOf(row)
			for i, key := range keys {
				if key == own {
					found[i] = row
				}
			}
			return nil
		})
	})
}

// document scans a JSON column, and leaves its value as it is for NULL.
type document[T any] struct{ value *T }

func asJSON[T any](value *T) document[T] { return document[T]{value} }

func (d document[T]) Scan(stored any) error {
	var encoded sql.Null[[]byte]
	if err := encoded.Scan(stored); err != nil || len(encoded.V) == 0 {
		return err
	}
	return json.Unmarshal(encoded.V, d.value)
}
