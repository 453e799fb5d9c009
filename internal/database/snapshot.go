package database

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/portero-auth/portero/ent"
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

	driver := txDriver{Conn: entsql.Conn{ExecQuerier: raw}, dialect: db.dialect}
	tx := &Tx{Client: ent.NewClient(ent.Driver(driver)), SQL: raw, dialect: db.dialect}
	if db.Postgres() {
		if err := tx.execAll(ctx, reportSettings); err != nil {
			return fmt.Errorf("begin a snapshot: %w", err)
		}
	}
	if err := read(tx); err != nil {
		return err
	}
	// A rollback would make pgx prepare its statements again.
	return raw.Commit()
}

// Count says how many of a table's rows match. PostgreSQL stops counting past exactUpTo,
// and then gives its planner's estimate. SQLite has no estimates, and counts them all.
func (tx *Tx) Count(ctx context.Context, table string, where func(*entsql.Selector), exactUpTo int) (count int, estimated bool, err error) {
	matching := func() *entsql.Selector {
		selector := entsql.Dialect(tx.dialect).SelectExpr(entsql.Raw("1")).From(entsql.Table(table))
		where(selector)
		return selector
	}
	counted := matching()
	if tx.dialect == dialect.Postgres {
		counted.Limit(exactUpTo + 1)
	}
	query, args := entsql.Dialect(tx.dialect).Select(entsql.Count("*")).From(counted.As("matching")).Query()
	if err := tx.SQL.QueryRowContext(ctx, query, args...).Scan(&count); err != nil {
		return 0, false, fmt.Errorf("count %s: %w", table, err)
	}
	if count <= exactUpTo || tx.dialect != dialect.Postgres {
		return count, false, nil
	}
	estimate, err := tx.estimate(ctx, matching())
	return max(count, estimate), true, err
}

func (tx *Tx) estimate(ctx context.Context, selector *entsql.Selector) (int, error) {
	query, args := selector.Query()
	var encoded []byte
	if err := tx.SQL.QueryRowContext(ctx, "EXPLAIN (FORMAT JSON) "+query, args...).Scan(&encoded); err != nil {
		return 0, fmt.Errorf("estimate a count: %w", err)
	}
	var plans [1]struct {
		Plan struct {
			Rows float64 `json:"Plan Rows"`
		}
	}
	err := json.Unmarshal(encoded, &plans)
	return int(plans[0].Plan.Rows), err
}
