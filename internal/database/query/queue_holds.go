package query

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/portero-auth/portero/internal/database"
)

// A hold is kept in the queue's metadata, which River stores and does not read.

const heldUntil = `coalesce(CAST(metadata ->> 'held_until' AS bigint), 0)`

// QueueHold returns the end of the last hold on a queue, and its reason.
func QueueHold(ctx context.Context, db *database.DB, queue string) (until time.Time, reason string, err error) {
	var milliseconds int64
	err = db.Reader().QueryRowContext(ctx,
		`SELECT `+heldUntil+`, coalesce(metadata ->> 'reason', '') FROM river_queue WHERE name = $1`, queue).Scan(&milliseconds, &reason)
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return time.UnixMilli(milliseconds).UTC(), reason, err
}

// HoldQueue stores a hold, unless the queue has a longer one.
func HoldQueue(ctx context.Context, db *database.DB, queue string, until time.Time, reason string) error {
	statement := `UPDATE river_queue SET metadata = jsonb_object('held_until', $2, 'reason', $3) WHERE name = $1 AND ` + heldUntil + ` < $2`
	if db.Postgres() {
		statement = `UPDATE river_queue SET metadata = jsonb_build_object('held_until', $2::bigint, 'reason', $3::text)
			WHERE name = $1 AND ` + heldUntil + ` < $2::bigint`
	}
	_, err := db.Writer().ExecContext(ctx, statement, queue, until.UnixMilli(), reason)
	return err
}

// ReleaseQueue removes a queue's hold, if it has one.
func ReleaseQueue(ctx context.Context, tx *database.Tx, queue string) error {
	statement := `UPDATE river_queue SET metadata = jsonb_object() WHERE name = $1 AND ` + heldUntil + ` > 0`
	if tx.Postgres() {
		statement = `UPDATE river_queue SET metadata = '{}' WHERE name = $1 AND ` + heldUntil + ` > 0`
	}
	_, err := tx.SQL.ExecContext(ctx, statement, queue)
	return err
}
