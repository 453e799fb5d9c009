package database

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"entgo.io/ent/dialect"
	"github.com/google/uuid"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
)

// This file holds what package outbox needs of the job table and River does not offer.

// JobDriver is River's driver for this database.
func (db *DB) JobDriver() riverdriver.Driver[*sql.Tx] {
	if db.Postgres() {
		return riverdatabasesql.New(db.writer)
	}
	return riversqlite.New(db.writer)
}

// jobNow is the database's time, in the form in which River stores it.
func (db *DB) jobNow() string {
	if db.Postgres() {
		return "now()"
	}
	return "datetime('now', 'subsec')"
}

// JobsDue reports which queues hold a job that could start now. It only reads,
// and costs one index probe a queue however long the queues are.
func (db *DB) JobsDue(ctx context.Context) ([]string, error) {
	// Every job has priority 1; saying so lets the probe use the whole index.
	//nolint:gosec // joins constants
	rows, err := db.reader.QueryContext(ctx, `
		SELECT name FROM river_queue WHERE EXISTS (
			SELECT 1 FROM river_job
			WHERE state = 'available' AND queue = river_queue.name AND priority = 1 AND scheduled_at <= `+db.jobNow()+`)`)
	if err != nil {
		return nil, err
	}
	return scanJobRows(rows, func(queue *string) error { return rows.Scan(queue) })
}

// JobCount is the number of one queue's jobs in one of River's states.
type JobCount struct {
	Queue, State string
	Attempted    bool
	// Due is how many of them could start now.
	Jobs, Due int
}

// CountJobs counts every job that has not completed.
func (db *DB) CountJobs(ctx context.Context) ([]JobCount, error) {
	//nolint:gosec // joins constants
	rows, err := db.reader.QueryContext(ctx, `
		SELECT queue, state, attempt > 0, count(*), count(*) FILTER (WHERE state = 'available' AND scheduled_at <= `+db.jobNow()+`)
		FROM river_job WHERE state IN ('available', 'scheduled', 'retryable', 'running', 'cancelled', 'discarded')
		GROUP BY 1, 2, 3`)
	if err != nil {
		return nil, err
	}
	return scanJobRows(rows, func(c *JobCount) error { return rows.Scan(&c.Queue, &c.State, &c.Attempted, &c.Jobs, &c.Due) })
}

// TouchJob tells the rescuer that a running job's worker is alive.
func (db *DB) TouchJob(ctx context.Context, id int64) error {
	_, err := db.writer.ExecContext(ctx,
		`UPDATE river_job SET attempted_at = `+db.jobNow()+` WHERE id = $1 AND state = 'running'`, id) //nolint:gosec // joins constants
	return err
}

// FailOverdueJobs gives up on at most limit jobs of a queue that have been due
// for longer than overdue, and adds failure, a JSON object, to their errors.
func (db *DB) FailOverdueJobs(ctx context.Context, queue string, overdue time.Duration, failure []byte, limit int) (int, error) {
	appended, horizon := `jsonb_insert(coalesce(errors, jsonb('[]')), '$[#]', jsonb($1))`, `datetime('now', 'subsec', '-' || $3)`
	if db.Postgres() {
		appended, horizon = `array_append(errors, $1::text::jsonb)`, `now() - $3::text::interval`
	}
	query := fmt.Sprintf(`
		UPDATE river_job SET state = 'discarded', finalized_at = %s, errors = %s
		WHERE state = 'available' AND id IN (
			SELECT id FROM river_job WHERE state = 'available' AND queue = $2 AND scheduled_at <= %s LIMIT $4)`,
		db.jobNow(), appended, horizon) //nolint:gosec // joins constants
	return rowsChanged(db.writer.ExecContext(ctx, query, string(failure), queue, fmt.Sprintf("%.0f seconds", overdue.Seconds()), limit))
}

// SetJobArgs replaces a job's arguments, a JSON object.
func (tx *Tx) SetJobArgs(ctx context.Context, id int64, args []byte) error {
	query := `UPDATE river_job SET args = jsonb($1) WHERE id = $2`
	if tx.dialect == dialect.Postgres {
		query = `UPDATE river_job SET args = $1::text::jsonb WHERE id = $2`
	}
	_, err := tx.SQL.ExecContext(ctx, query, string(args), id)
	return err
}

// DeleteJobsOf removes the jobs, in any state, whose arguments name this subject.
func (tx *Tx) DeleteJobsOf(ctx context.Context, subject uuid.UUID) error {
	query := `DELETE FROM river_job WHERE args ->> 'subject' = $1`
	if tx.dialect == dialect.Postgres {
		// Containment can use River's index on the arguments.
		query = `DELETE FROM river_job WHERE args @> jsonb_build_object('subject', $1::text)`
	}
	_, err := tx.SQL.ExecContext(ctx, query, subject.String())
	return err
}

func scanJobRows[T JobCount | string](rows *sql.Rows, scan func(*T) error) ([]T, error) {
	defer rows.Close() //nolint:errcheck // rows.Err reports what matters
	var all []T
	for rows.Next() {
		var each T
		if err := scan(&each); err != nil {
			return nil, err
		}
		all = append(all, each)
	}
	return all, rows.Err()
}

func rowsChanged(result sql.Result, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	count, err := result.RowsAffected()
	return int(count), err
}
