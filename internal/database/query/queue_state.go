package query

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/internal/database"
)

// QueueState is the state of the job queue, by the database's clock.
type QueueState struct {
	// Worked says that an authd is running: one of them renews a lease every few seconds.
	Worked bool
	// Overdue is how many jobs have been due for longer than OverdueAfter.
	Overdue int
}

// OverdueAfter outlasts a restart, and the rescue of a dead instance's jobs.
const OverdueAfter = 5 * time.Minute

// ReadQueue looks at the job queue.
func ReadQueue(ctx context.Context, db *database.DB) (queue QueueState, err error) {
	overdue := "datetime('now', '-%.0f seconds')"
	if db.Postgres() {
		overdue = "now() - interval '%.0f seconds'"
	}
	//nolint:gosec // joins constants
	err = db.Reader().QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM river_leader WHERE expires_at > `+jobNow(db)+`), count(*) FROM river_job
		WHERE state IN ('available', 'scheduled', 'retryable') AND scheduled_at < `+fmt.Sprintf(overdue, OverdueAfter.Seconds())).
		Scan(&queue.Worked, &queue.Overdue)
	if err != nil {
		return queue, fmt.Errorf("read the job queue: %w", err)
	}
	return queue, nil
}
