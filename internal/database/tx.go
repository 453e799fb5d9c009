package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent"
)

// Tx is an open write transaction.
type Tx struct {
	*ent.Client
	// SQL is the same transaction, for libraries that run their own statements.
	SQL *sql.Tx

	dialect string
}

const maxTxAttempts = 4

// Tx runs work in a transaction and commits it if work returns nil or an error
// wrapped by Keep. After a deadlock work runs again, so it must have no effect
// outside the transaction. It must not use db: that would wait for a second
// connection while holding the first.
func (db *DB) Tx(ctx context.Context, work func(tx *Tx) error) error {
	for attempt := 1; ; attempt++ {
		err := db.runTx(ctx, work)
		if attempt == maxTxAttempts || !IsRetryable(err) {
			return err
		}
	}
}

func (db *DB) runTx(ctx context.Context, work func(tx *Tx) error) error {
	raw, err := db.writer.BeginTx(ctx, nil)
	if err != nil {
		return fmt.Errorf("begin a transaction: %w", err)
	}
	defer raw.Rollback() //nolint:errcheck // does nothing after a commit; otherwise work's error matters more

	var kept keptError
	err = work(db.bind(raw))
	if err != nil && !errors.As(err, &kept) {
		return err
	}
	if err := raw.Commit(); err != nil {
		return fmt.Errorf("commit: %w", err)
	}
	return kept.error
}

func (db *DB) bind(raw *sql.Tx) *Tx {
	driver := txDriver{Conn: entsql.Conn{ExecQuerier: raw}, dialect: db.dialect}
	return &Tx{Client: ent.NewClient(ent.Driver(driver)), SQL: raw, dialect: db.dialect}
}

// Dialect names the database to Ent's SQL builder.
func (tx *Tx) Dialect() string { return tx.dialect }

// Postgres reports whether the database is PostgreSQL rather than SQLite.
func (tx *Tx) Postgres() bool { return tx.dialect == dialect.Postgres }

// Pause gives whoever holds or wants a lock time to use it.
func Pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(20 * time.Millisecond):
		return nil
	}
}

// Keep makes Tx commit and then return err. It serves a request that is refused
// but must leave a trace, such as a wrong password's count and audit row.
func Keep(err error) error { return keptError{err} }

type keptError struct{ error }

func (e keptError) Unwrap() error { return e.error }

// ForUpdate is a query predicate that locks the selected rows until the
// transaction ends. On SQLite the transaction already holds the only write lock.
// Lock an account before its sessions and tokens, so that transactions cannot deadlock.
func (tx *Tx) ForUpdate() func(*entsql.Selector) {
	return func(selector *entsql.Selector) {
		if tx.dialect == dialect.Postgres {
			// The weaker lock lets other transactions insert rows that refer to these.
			selector.For(entsql.LockNoKeyUpdate)
		}
	}
}

// txDriver binds Ent to a transaction that Ent neither begins nor ends.
type txDriver struct {
	entsql.Conn
	dialect string
}

func (d txDriver) Dialect() string                        { return d.dialect }
func (d txDriver) Close() error                           { return nil }
func (d txDriver) Tx(context.Context) (dialect.Tx, error) { return dialect.NopTx(d), nil }

// Attempt runs work, and undoes it alone if it fails: the transaction can then go on.
// An outage or a deadlock is not work's own failure, and comes back as err.
func (tx *Tx) Attempt(ctx context.Context, work func() error) (failure, err error) {
	if err := tx.ExecAll(ctx, "SAVEPOINT attempt"); err != nil {
		return nil, err
	}
	switch failure = work(); {
	case failure == nil:
		return nil, tx.ExecAll(ctx, "RELEASE SAVEPOINT attempt")
	case IsUnavailable(failure):
		return nil, failure
	}
	if err := tx.ExecAll(ctx, "ROLLBACK TO SAVEPOINT attempt", "RELEASE SAVEPOINT attempt"); err != nil {
		return nil, errors.Join(failure, err)
	}
	return failure, nil
}
