package database

import (
	"context"
	"errors"
	"fmt"
)

// Scrub empties SQLite's write-ahead log, which keeps old copies of erased rows
// until they happen to be overwritten. It does nothing on PostgreSQL.
func (db *DB) Scrub(ctx context.Context) error {
	if db.Postgres() {
		return nil
	}
	var blocked bool
	if err := db.writer.QueryRowContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)").Scan(&blocked, new(int), new(int)); err != nil {
		return fmt.Errorf("empty the write-ahead log: %w", err)
	}
	if blocked {
		return errors.New("empty the write-ahead log: a long transaction still uses it")
	}
	return nil
}
