package outbox

import (
	"context"
	"encoding/json"
	"time"

	"github.com/riverqueue/river/rivertype"

	"github.com/portero-auth/portero/internal/database/query"
)

const (
	soonestLook = 20 * time.Millisecond
	idleLook    = 500 * time.Millisecond
	lookTimeout = 5 * time.Second

	// orphanAfter outlasts a rolling restart, in which instances differ in their queues.
	orphanAfter = 10 * time.Minute
	orphanBatch = 500
)

// watch tells River which queues have work, until ctx ends. One read serves
// all queues, where River's own polling would take SQLite's write lock for
// each; and unlike LISTEN it works through PgBouncer. After an Enqueue in this
// process it looks at once and then ever less often, until the commit is seen.
func (o *Outbox) watch(ctx context.Context, due *dueQueues) {
	wait, healthy, nextSweep := soonestLook, true, time.Now()
	for {
		select {
		case <-ctx.Done():
			return
		case <-o.enqueued:
			wait = soonestLook
			pause(ctx, wait)
		case <-time.After(wait):
			wait = min(2*wait, idleLook)
		}
		err := o.look(ctx, due)
		if err == nil && time.Now().After(nextSweep) {
			nextSweep = time.Now().Add(time.Minute)
			err = o.failOrphans(ctx)
		}
		if err != nil && healthy && ctx.Err() == nil {
			o.log.WarnContext(ctx, "jobs are waiting for the database", "error", err)
		}
		healthy = err == nil
	}
}

func (o *Outbox) look(ctx context.Context, due *dueQueues) error {
	ctx, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()
	queues, err := query.JobsDue(ctx, o.db)
	for _, queue := range queues {
		due.announce(queue)
	}
	return err
}

// failOrphans fails the jobs of queues that nothing works any more, such as a
// removed subscriber's, which would otherwise look pending for ever.
func (o *Outbox) failOrphans(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()
	counts, err := query.CountJobs(ctx, o.db)
	if err != nil {
		return err
	}
	failure, err := json.Marshal(rivertype.AttemptError{
		At: time.Now().UTC(), Error: "nothing works this queue: its receiver is no longer in the settings",
	})
	if err != nil {
		return err
	}
	for _, count := range counts {
		if count.Due == 0 || count.Queue == taskQueue || o.workers[count.Queue] > 0 {
			continue
		}
		for failed := orphanBatch; failed == orphanBatch; {
			if failed, err = query.FailOverdueJobs(ctx, o.db, count.Queue, orphanAfter, failure, orphanBatch); err != nil {
				return err
			}
			if failed > 0 {
				o.log.ErrorContext(ctx, "jobs failed because nothing works their queue", "queue", count.Queue, "count", failed)
			}
		}
	}
	return nil
}
