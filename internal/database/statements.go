package database

import (
	"context"
	"database/sql"
)

// ExecAll runs statements that take no parameters, in order.
func (tx *Tx) ExecAll(ctx context.Context, statements ...string) error {
	for _, statement := range statements {
		if _, err := tx.SQL.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// HasPostgresTable avoids to_regclass, whose cache can miss a table made while the transaction waited for a lock.
func HasPostgresTable(ctx context.Context, q Querier, name string) (exists bool, err error) {
	const query = "SELECT count(*) > 0 FROM pg_tables WHERE tablename = $1 AND schemaname = current_schema()"
	err = q.QueryRowContext(ctx, query, name).Scan(&exists)
	return exists, err
}

// Querier is a pool or a transaction.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}
