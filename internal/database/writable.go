package database

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"
)

// OnPrimary makes a read fail on a read-only server, which may be behind the one that takes
// writes. The pool leaves such a server within a second; this is for reads that cannot wait
// that long. PostgreSQL refuses the DELETE there although it matches nothing.
func (db *DB) OnPrimary(selection string) string {
	if !db.Postgres() {
		return selection
	}
	return "WITH on_primary AS (DELETE FROM limite_tasa WHERE false) " + selection
}

// TryWriting commits a change that leaves nothing behind. Unlike Ping it fails
// on a full disk, and waits for a synchronous standby that is gone.
func (db *DB) TryWriting(ctx context.Context) error {
	key := "probe:" + rand.Text()
	err := db.Tx(ctx, func(tx *Tx) error {
		if err := tx.LimiteTasa.Create().SetID(key).SetContador(0).SetFechaFin(time.Unix(0, 0)).Exec(ctx); err != nil {
			return err
		}
		return tx.LimiteTasa.DeleteOneID(key).Exec(ctx)
	})
	if err != nil {
		return fmt.Errorf("write to the database: %w", err)
	}
	return nil
}

// writeSpacing bounds what a stranger who repeats the readiness probe can cost.
const writeSpacing = time.Second

// Readiness returns a probe of whether the database takes writes. For a second after
// a write that worked, it asks only whether the primary still answers.
func (db *DB) Readiness() func(context.Context) error {
	lastWrite := make(chan time.Time, 1) // whoever takes it has the turn to write
	lastWrite <- time.Time{}
	return func(ctx context.Context) error {
		var wrote time.Time
		select {
		case wrote = <-lastWrite:
		case <-ctx.Done():
			return ctx.Err()
		}
		if time.Since(wrote) < writeSpacing {
			lastWrite <- wrote
			return db.reader.QueryRowContext(ctx, db.OnPrimary("SELECT 1")).Scan(new(int))
		}
		defer func() { lastWrite <- wrote }()
		// A caller who hangs up midway would get a write with every request.
		writing, cancel := detached(ctx)
		defer cancel()
		err := db.TryWriting(writing)
		if err == nil {
			wrote = time.Now()
		}
		return err
	}
}

// detached keeps ctx's deadline, but not its cancellation.
func detached(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithDeadline(context.WithoutCancel(ctx), deadline)
	}
	return context.WithCancel(ctx)
}
