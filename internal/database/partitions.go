package database

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent/excepcionlog"
)

// Requests queue behind a statement that waits for a table lock, so it gives up
// early, sooner than PostgreSQL would pick a request as a deadlock's victim.
const (
	partitionLockTimeout  = "SET LOCAL lock_timeout = '200ms'"
	partitionLockAttempts = 5
)

// EnsureLogPartitions gives the log a partition for the UTC month of from and
// for each of the next monthsAhead. Rows of those months that went to the default
// partition move into theirs. It does nothing on SQLite.
func (db *DB) EnsureLogPartitions(ctx context.Context, from time.Time, monthsAhead int) error {
	if !db.Postgres() {
		return nil
	}
	for ahead := 0; ahead <= monthsAhead; ahead++ {
		start := startOfMonth(from).AddDate(0, ahead, 0)
		if err := db.withShortLocks(ctx, func(tx *Tx) error { return tx.createLogPartition(ctx, start) }); err != nil {
			return fmt.Errorf("create %s: %w", partitionName(start), err)
		}
	}
	return nil
}

func (tx *Tx) createLogPartition(ctx context.Context, start time.Time) error {
	name := partitionName(start)
	if exists, err := hasPostgresTable(ctx, tx.SQL, name); err != nil || exists {
		return err
	}
	// The new foreign key needs the first lock; requests too take it before the log's.
	// Without the second, an insert already routed to the default partition would fail.
	err := tx.execAll(ctx,
		"LOCK TABLE cuenta_usuario IN SHARE ROW EXCLUSIVE MODE",
		"LOCK TABLE ONLY log_autenticacion IN ACCESS EXCLUSIVE MODE")
	if err != nil {
		return err
	}
	if exists, err := hasPostgresTable(ctx, tx.SQL, name); err != nil || exists {
		return err // another instance was first
	}
	from, to := start.Format(time.RFC3339), start.AddDate(0, 1, 0).Format(time.RFC3339)
	return tx.withLogException(ctx, excepcionlog.MotivoRETENCION, func() error {
		return tx.execAll(ctx,
			fmt.Sprintf("CREATE TABLE %s (LIKE log_autenticacion INCLUDING DEFAULTS INCLUDING CONSTRAINTS)", name),
			fmt.Sprintf(`WITH moved AS (
				DELETE FROM log_autenticacion WHERE fecha_evento >= '%s' AND fecha_evento < '%s' RETURNING *
			) INSERT INTO %s SELECT * FROM moved`, from, to, name),
			fmt.Sprintf("ALTER TABLE log_autenticacion ATTACH PARTITION %s FOR VALUES FROM ('%s') TO ('%s')", name, from, to),
			fmt.Sprintf(`CREATE TRIGGER trg_log_sin_truncate BEFORE TRUNCATE ON %s
				FOR EACH STATEMENT EXECUTE FUNCTION proteger_log_autenticacion()`, name))
	})
}

func (db *DB) dropLogPartition(ctx context.Context, start time.Time) error {
	return db.withShortLocks(ctx, func(tx *Tx) error {
		return tx.execAll(ctx, "DROP TABLE IF EXISTS "+partitionName(start))
	})
}

func partitionName(start time.Time) string { return "log_autenticacion_" + start.Format("2006_01") }

func (db *DB) withShortLocks(ctx context.Context, work func(tx *Tx) error) error {
	for attempt := 1; ; attempt++ {
		err := db.Tx(ctx, func(tx *Tx) error {
			if err := tx.execAll(ctx, partitionLockTimeout); err != nil {
				return err
			}
			return work(tx)
		})
		if attempt == partitionLockAttempts || !isBusy(err) {
			return err
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

func (tx *Tx) execAll(ctx context.Context, statements ...string) error {
	for _, statement := range statements {
		if _, err := tx.SQL.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// hasPostgresTable avoids to_regclass, whose cache can miss a table made while the transaction waited for a lock.
func hasPostgresTable(ctx context.Context, q querier, name string) (exists bool, err error) {
	const query = "SELECT count(*) > 0 FROM pg_tables WHERE tablename = $1 AND schemaname = current_schema()"
	err = q.QueryRowContext(ctx, query, name).Scan(&exists)
	return exists, err
}
