package query

import (
	"context"
	"time"

	"github.com/portero-auth/portero/internal/database"
)

// countHit opens a window or counts in the open one. $2 is now, $3 the end of a new window.
const countHit = `
INSERT INTO limite_tasa (clave, contador, fecha_fin) VALUES ($1, 1, $3)
ON CONFLICT (clave) DO UPDATE SET
	contador  = CASE WHEN limite_tasa.fecha_fin <= $2 THEN 1 ELSE limite_tasa.contador + 1 END,
	fecha_fin = CASE WHEN limite_tasa.fecha_fin <= $2 THEN excluded.fecha_fin ELSE limite_tasa.fecha_fin END
RETURNING contador, fecha_fin`

// countHitUnflushed does not wait for the disk: a crash may forget a few hits,
// which harms nobody. The setting lasts for the statement's own transaction.
const countHitUnflushed = `WITH hit AS (` + countHit + `)
SELECT contador, fecha_fin FROM hit WHERE set_config('synchronous_commit', 'off', true) = 'off'`

// CountHit adds one to a rate-limit counter in a single atomic statement, and
// returns the count and the end of its window. It must not be called inside Tx.
func CountHit(ctx context.Context, db *database.DB, key string, now time.Time, window time.Duration) (count int, end time.Time, err error) {
	statement := countHit
	if db.Postgres() {
		statement = countHitUnflushed
	}
	err = db.Writer().QueryRowContext(ctx, statement, key, now, now.Add(window)).Scan(&count, &end)
	return count, end, err
}

// DeleteEndedCounters removes up to limit counters whose window has ended.
func DeleteEndedCounters(ctx context.Context, db *database.DB, now time.Time, limit int) (int, error) {
	// The outer test spares a counter that opened a new window meanwhile.
	return rowsChanged(db.Writer().ExecContext(ctx, `
		DELETE FROM limite_tasa WHERE fecha_fin <= $1
		AND clave IN (SELECT clave FROM limite_tasa WHERE fecha_fin <= $1 LIMIT $2)`, now, limit))
}
