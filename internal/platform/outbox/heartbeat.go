package outbox

import (
	"context"
	"time"

	"github.com/riverqueue/river/rivertype"

	"github.com/portero-auth/portero/internal/database/query"
)

// longTimeout bounds tasks and untimed jobs.
const longTimeout = 6 * time.Hour

// whileBeating is the timeout of a job that may run for hours, but only while its heart beats.
// It is asked by the worker, and by the rescuer, which spares a job that is within it.
func whileBeating(job *rivertype.JobRow) time.Duration {
	if job.AttemptedAt != nil && time.Since(*job.AttemptedAt) > rescueAfter {
		return jobTimeout
	}
	return longTimeout
}

// beat marks a job as alive until stop is called.
func (o *Outbox) beat(ctx context.Context, id int64) (stop func()) {
	ctx, stop = context.WithCancel(ctx)
	go func() {
		for pause(ctx, rescueAfter/4) {
			if err := query.TouchJob(ctx, o.db, id); err != nil && ctx.Err() == nil {
				o.log.WarnContext(ctx, "cannot mark a job as alive", "job", id, "error", err)
			}
		}
	}()
	return stop
}
