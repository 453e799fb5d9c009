package query

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent/excepcionlog"
	"github.com/portero-auth/portero/internal/database"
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
func EnsureLogPartitions(ctx context.Context, db *database.DB, from time.Time, monthsAhead int) error {
	if !db.Postgres() {
		return nil
	}
	for ahead := 0; ahead <= monthsAhead; ahead++ {
		start := startOfMonth(from).AddDate(0, ahead, 0)
		if err := withShortLocks(ctx, db, func(tx *database.Tx) error { return createLogPartition(ctx, tx, start) }); err != nil {
			return fmt.Errorf("create %s: %w", partitionName(start), err)
		}
	}
	return withShortLocks(ctx, db, func(tx *database.Tx) error { return tx.ExecAll(ctx, restoreGuard) })
}

// restoreGuard puts back the key that keeps TRUNCATE from every partition. Dropping one with CASCADE takes it along.
const restoreGuard = `DO $$
BEGIN
  IF NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = 'log_autenticacion_guarda'::regclass AND contype = 'f') THEN
    ALTER TABLE log_autenticacion_guarda
      ADD CONSTRAINT fk_guarda_log FOREIGN KEY (id, fecha_evento) REFERENCES log_autenticacion (id, fecha_evento);
  END IF;
EXCEPTION WHEN duplicate_object THEN -- another instance was first
END $$`

func createLogPartition(ctx context.Context, tx *database.Tx, start time.Time) error {
	name := partitionName(start)
	if exists, err := database.HasPostgresTable(ctx, tx.SQL, name); err != nil || exists {
		return err
	}
	// The new foreign key needs the first lock; requests too take it before the log's.
	// Without the second, an insert already routed to the default partition would fail.
	err := tx.ExecAll(ctx,
		"LOCK TABLE cuenta_usuario IN SHARE ROW EXCLUSIVE MODE",
		"LOCK TABLE ONLY log_autenticacion IN ACCESS EXCLUSIVE MODE")
	if err != nil {
		return err
	}
	if exists, err := database.HasPostgresTable(ctx, tx.SQL, name); err != nil || exists {
		return err // another instance was first
	}
	from, to := start.Format(time.RFC3339), start.AddDate(0, 1, 0).Format(time.RFC3339)
	return withLogException(ctx, tx, excepcionlog.MotivoRETENCION, func() error {
		return tx.ExecAll(ctx,
			fmt.Sprintf("CREATE TABLE %s (LIKE log_autenticacion INCLUDING DEFAULTS INCLUDING CONSTRAINTS)", name),
			fmt.Sprintf(`WITH moved AS (
				DELETE FROM log_autenticacion WHERE fecha_evento >= '%s' AND fecha_evento < '%s' RETURNING *
			) INSERT INTO %s SELECT * FROM moved`, from, to, name),
			fmt.Sprintf("ALTER TABLE log_autenticacion ATTACH PARTITION %s FOR VALUES FROM ('%s') TO ('%s')", name, from, to),
			fmt.Sprintf(`CREATE TRIGGER trg_log_sin_truncate BEFORE TRUNCATE ON %s
				FOR EACH STATEMENT EXECUTE FUNCTION proteger_log_autenticacion()`, name))
	})
}

// dropLogPartition moves the guard's key out of the way within its transaction. Detaching would lock the accounts.
func dropLogPartition(ctx context.Context, db *database.DB, start time.Time) error {
	return withShortLocks(ctx, db, func(tx *database.Tx) error {
		return tx.ExecAll(ctx,
			"LOCK TABLE ONLY log_autenticacion IN ACCESS EXCLUSIVE MODE",
			"ALTER TABLE log_autenticacion_guarda DROP CONSTRAINT IF EXISTS fk_guarda_log",
			"DROP TABLE IF EXISTS "+partitionName(start), restoreGuard)
	})
}

func partitionName(start time.Time) string { return "log_autenticacion_" + start.Format("2006_01") }

func withShortLocks(ctx context.Context, db *database.DB, work func(tx *database.Tx) error) error {
	for attempt := 1; ; attempt++ {
		err := db.Tx(ctx, func(tx *database.Tx) error {
			if err := tx.ExecAll(ctx, partitionLockTimeout); err != nil {
				return err
			}
			return work(tx)
		})
		if attempt == partitionLockAttempts || !database.IsBusy(err) {
			return err
		}
		if err := database.Pause(ctx); err != nil {
			return err
		}
	}
}
