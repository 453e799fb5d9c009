package outbox

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"

	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// Hold keeps every instance from working a queue, because its receiver asked for that.
type Hold struct {
	Until  time.Time
	Reason string
}

// forever is the end of the hold on a closed queue.
var forever = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// heldAtMost keeps the queue of a receiver that always asks for time from growing without end.
const heldAtMost = 72 * time.Hour

// Active reports whether the hold still lasts.
func (h Hold) Active() bool { return h.Until.After(time.Now()) }

// Closed reports whether it lasts until someone retries a job or calls Resume.
func (h Hold) Closed() bool { return h.Until.Equal(forever) }

// HoldFor marks an error after which the job's whole queue, or its Receiver's part of it, is left alone for a while.
// The other jobs wait, and use up no attempt.
func HoldFor(wait time.Duration, err error) error { return holdError{err, time.Now().Add(wait)} }

// Close marks an error after which the job, and all that follow it in its queue, fail untried.
func Close(err error) error { return Permanent(holdError{err, forever}) }

type holdError struct {
	error
	until time.Time
}

func (e holdError) Unwrap() error { return e.error }

// HoldOn returns the last hold on a queue, which may have ended.
func (o *Outbox) HoldOn(ctx context.Context, queue string) (Hold, error) {
	until, reason, err := query.QueueHold(ctx, o.db, queue)
	if err != nil {
		return Hold{}, fmt.Errorf("read the state of %s: %w", queue, err)
	}
	return Hold{Until: until, Reason: reason}, nil
}

// lane is the name under which a job's hold is kept.
func (a jobArgs) lane(queue string) string {
	if a.Receiver == "" {
		return queue
	}
	return queue + "/" + a.Receiver
}

func (o *Outbox) hold(ctx context.Context, lane string, asked holdError) {
	// A receiver's lane has no row yet. River drops it after a day without a hold.
	_, err := query.JobDriver(o.db).GetExecutor().QueueCreateOrSetUpdatedAt(ctx, &riverdriver.QueueCreateOrSetUpdatedAtParams{Name: lane})
	if err == nil {
		err = query.HoldQueue(ctx, o.db, lane, asked.until, text.Clean(asked.Error(), maxErrorLength))
	}
	if err != nil {
		o.log.WarnContext(ctx, "cannot hold a queue", "queue", lane, "error", err) // its next answer will ask again
	}
}

// turnAway is what River should record of a job that came due during the hold.
func (h Hold) turnAway(job *rivertype.JobRow) error {
	age := time.Since(job.CreatedAt)
	if h.Closed() || age > heldAtMost {
		return river.JobCancel(errors.New("not sent, since " + h.Reason))
	}
	// Old jobs come back later and spread out, as after failures, so a long queue is not gone through at every short hold.
	return river.JobSnooze(time.Until(h.Until) + rand.N(min(max(age/4, time.Second), longestWait))) //nolint:gosec // jitter is no secret
}

// Resume lifts the hold on a queue, makes all its jobs due now, failed ones too, and returns how many.
func (o *Outbox) Resume(ctx context.Context, queue string) (int, error) {
	defer o.wake()
	if err := o.db.Tx(ctx, func(tx *database.Tx) error { return query.ReleaseQueue(ctx, tx, queue) }); err != nil {
		return 0, err
	}
	return o.change(ctx, river.NewJobListParams().Queues(queue), []State{Pending, Retrying, Failed}, func(tx *database.Tx, row *rivertype.JobRow) (bool, error) {
		return o.retry(ctx, tx, row)
	})
}
