package database

import (
	"context"
	"database/sql"
	"fmt"
)

// A report's best plan depends on its filters' values, and compiling a query costs more than running it.
const reportSettings = `SELECT set_config('plan_cache_mode', 'force_custom_plan', true), set_config('jit', 'off', true)`

// Snapshot runs read on one unchanging view of the database, so that the parts of a
// report agree. It holds up no writer. Like Tx, read must not use db.
func (db *DB) Snapshot(ctx context.Context, read func(tx *Tx) error) error {
	options := &sql.TxOptions{ReadOnly: true}
	if db.Postgres() {
		options.Isolation = sql.LevelRepeatableRead
	}
	raw, err := db.reader.BeginTx(ctx, options)
	if err != nil {
		return fmt.Errorf("begin a snapshot: %w", err)
	}
	defer raw.Rollback() //nolint:errcheck // it changed nothing

	tx := db.bind(raw)
	if db.Postgres() {
		if err := tx.ExecAll(ctx, reportSettings); err != nil {
			return fmt.Errorf("begin a snapshot: %w", err)
		}
	}
	if err := read(tx); err != nil {
		return err
	}
	// A rollback would make pgx prepare its statements again.
	return raw.Commit()
}
