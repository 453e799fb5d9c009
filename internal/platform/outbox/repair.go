package outbox

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// The reasons for which Retry refuses.
var (
	ErrUnknownJob   = errors.New("no such job")
	ErrNotRetryable = errors.New("a job that is running or done cannot be retried")
)

// Retry makes a job due now. One that had used all its attempts gets one more. Any hold on its queue is lifted.
func (o *Outbox) Retry(ctx context.Context, id int64) error {
	defer o.wake()
	return o.db.Tx(ctx, func(tx *database.Tx) error {
		row, err := o.store.JobGetTx(ctx, tx.SQL, id)
		switch {
		case errors.Is(err, rivertype.ErrNotFound):
			return fmt.Errorf("%w: %d", ErrUnknownJob, id)
		case err != nil:
			return fmt.Errorf("read job %d: %w", id, err)
		case row.State == rivertype.JobStateRunning || row.State == rivertype.JobStateCompleted:
			return fmt.Errorf("job %d: %w", id, ErrNotRetryable)
		}
		_, err = o.retry(ctx, tx, row)
		return err
	})
}

func (o *Outbox) retry(ctx context.Context, tx *database.Tx, row *rivertype.JobRow) (found bool, err error) {
	args, err := argsOf(row)
	if err != nil {
		return false, err
	}
	if err := query.ReleaseQueue(ctx, tx, args.lane(row.Queue)); err != nil {
		return false, err
	}
	if _, err = o.store.JobRetryTx(ctx, tx.SQL, row.ID); errors.Is(err, rivertype.ErrNotFound) {
		return false, nil // erased meanwhile
	}
	return true, err
}

// RetryFailed retries every job that is failed or retrying, and returns how many.
func (o *Outbox) RetryFailed(ctx context.Context) (int, error) {
	defer o.wake()
	return o.change(ctx, river.NewJobListParams(), []State{Retrying, Failed}, func(tx *database.Tx, row *rivertype.JobRow) (bool, error) {
		if stateOf(string(row.State), row.Attempt > 0) == Pending {
			return false, nil
		}
		return o.retry(ctx, tx, row)
	})
}

// Reseal encrypts with the current key every payload that may still be needed,
// failed jobs' included, and returns how many had a previous key. It passes over
// a job that no key opens: that one reports so itself, and must not hold up the rest.
func (o *Outbox) Reseal(ctx context.Context) (int, error) {
	return o.change(ctx, river.NewJobListParams(), []State{Pending, Running, Retrying, Failed}, func(tx *database.Tx, row *rivertype.JobRow) (bool, error) {
		args, err := argsOf(row)
		if err != nil || row.Kind == taskKind {
			return false, err
		}
		var changed bool
		if args.Sealed, changed, _ = o.box.Reseal(args.purpose(), args.Sealed); !changed {
			return false, nil
		}
		encoded, err := json.Marshal(args)
		if err != nil {
			return false, err
		}
		return true, query.SetJobArgs(ctx, tx, row.ID, encoded)
	})
}

// change applies edit to jobs in short transactions, and counts those that it changed.
func (o *Outbox) change(
	ctx context.Context, among *river.JobListParams, states []State, edit func(*database.Tx, *rivertype.JobRow) (bool, error),
) (int, error) {
	total := 0
	err := o.eachPage(ctx, among, states, func(page []*rivertype.JobRow) (bool, error) {
		var count int
		err := o.db.Tx(ctx, func(tx *database.Tx) error {
			count = 0
			for _, row := range page {
				changed, err := edit(tx, row)
				if err != nil {
					return fmt.Errorf("job %d: %w", row.ID, err)
				}
				if changed {
					count++
				}
			}
			return nil
		})
		if err == nil {
			total += count
		}
		return true, err
	})
	return total, err
}
