package query

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"

	"github.com/portero-auth/portero/internal/database"
)

// This file holds what package outbox needs of the job table and River does not offer.

// JobDriver is River's driver for this database.
func JobDriver(db *database.DB) riverdriver.Driver[*sql.Tx] {
	if db.Postgres() {
		return riverdatabasesql.New(db.Writer())
	}
	return riversqlite.New(db.Writer())
}

// jobNow is the database's time, in the form in which River stores it.
func jobNow(db *database.DB) string {
	if db.Postgres() {
		return "now()"
	}
	return "datetime('now', 'subsec')"
}

// JobsDue reports which queues hold a job that could start now. It only reads,
// and costs one index probe a queue however long the queues are.
func JobsDue(ctx context.Context, db *database.DB) ([]string, error) {
	// Every job has priority 1; saying so lets the probe use the whole index.
	//nolint:gosec // joins constants
	rows, err := db.Reader().QueryContext(ctx, `
		SELECT name FROM river_queue WHERE EXISTS (
			SELECT 1 FROM river_job
			WHERE state = 'available' AND queue = river_queue.name AND priority = 1 AND scheduled_at <= `+jobNow(db)+`)`)
	if err != nil {
		return nil, err
	}
	return collect(rows, func(queue *string) error { return rows.Scan(queue) })
}

// JobCount is the number of one queue's jobs in one of River's states.
type JobCount struct {
	Queue, State string
	Attempted    bool
	// Due is how many of them could start now.
	Jobs, Due int
}

// CountJobs counts every job that has not completed.
func CountJobs(ctx context.Context, db *database.DB) ([]JobCount, error) {
	//nolint:gosec // joins constants
	rows, err := db.Reader().QueryContext(ctx, `
		SELECT queue, state, attempt > 0, count(*), count(*) FILTER (WHERE state = 'available' AND scheduled_at <= `+jobNow(db)+`)
		FROM river_job WHERE state IN ('available', 'scheduled', 'retryable', 'running', 'cancelled', 'discarded')
		GROUP BY 1, 2, 3`)
	if err != nil {
		return nil, err
	}
	return collect(rows, func(c *JobCount) error { return rows.Scan(&c.Queue, &c.State, &c.Attempted, &c.Jobs, &c.Due) })
}

// TouchJob tells the rescuer that a running job's worker is alive.
func TouchJob(ctx context.Context, db *database.DB, id int64) error {
	_, err := db.Writer().ExecContext(ctx,
		`UPDATE river_job SET attempted_at = `+jobNow(db)+` WHERE id = $1 AND state = 'running'`, id) //nolint:gosec // joins constants
	return err
}

// FailOverdueJobs gives up on at most limit jobs of a queue that have been due
// for longer than overdue, and adds failure, a JSON object, to their errors.
func FailOverdueJobs(ctx context.Context, db *database.DB, queue string, overdue time.Duration, failure []byte, limit int) (int, error) {
	appended, horizon := `jsonb_insert(coalesce(errors, jsonb('[]')), '$[#]', jsonb($1))`, `datetime('now', 'subsec', '-' || $3)`
	if db.Postgres() {
		appended, horizon = `array_append(errors, $1::text::jsonb)`, `now() - $3::text::interval`
	}
	statement := fmt.Sprintf(`
		UPDATE river_job SET state = 'discarded', finalized_at = %s, errors = %s
		WHERE state = 'available' AND id IN (
			SELECT id FROM river_job WHERE state = 'available' AND queue = $2 AND scheduled_at <= %s LIMIT $4)`,
		jobNow(db), appended, horizon) //nolint:gosec // joins constants
	return rowsChanged(db.Writer().ExecContext(ctx, statement, string(failure), queue, fmt.Sprintf("%.0f seconds", overdue.Seconds()), limit))
}

// SetJobArgs replaces a job's arguments, a JSON object.
func SetJobArgs(ctx context.Context, tx *database.Tx, id int64, args []byte) error {
	statement := `UPDATE river_job SET args = jsonb($1) WHERE id = $2`
	if tx.Postgres() {
		statement = `UPDATE river_job SET args = $1::text::jsonb WHERE id = $2`
	}
	_, err := tx.SQL.ExecContext(ctx, statement, string(args), id)
	return err
}

// DeleteJobsOf removes the jobs, in any state, whose arguments name this subject.
func DeleteJobsOf(ctx context.Context, tx *database.Tx, subject uuid.UUID) error {
	_, err := tx.SQL.ExecContext(ctx, "DELETE FROM river_job WHERE "+ofSubject(tx.Postgres(), "$1"), subject.String()) //nolint:gosec // joins constants
	return err
}

// JobsOfSubject is DeleteJobsOf's condition for a list of River's, whose argument is @subject.
func JobsOfSubject(db *database.DB) string { return ofSubject(db.Postgres(), "@subject") }

func ofSubject(postgres bool, parameter string) string {
	if postgres {
		// Containment can use River's index on the arguments.
		return "args @> jsonb_build_object('subject', CAST(" + parameter + " AS text))"
	}
	return "args ->> 'subject' = " + parameter
}
