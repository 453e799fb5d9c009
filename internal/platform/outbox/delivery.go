package outbox

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/portero-auth/portero/internal/base/text"
)

// Delivery is one attempt at a job.
type Delivery struct {
	// ID is the same in every attempt, and no other job anywhere has it.
	ID      string
	Payload []byte
	// Attempt counts from 1.
	Attempt int
	// Stopping is closed when the outbox stops. Work that is still waiting for its turn then returns ErrNotTried.
	Stopping <-chan struct{}
}

// ErrNotTried puts a job back without counting an attempt.
var ErrNotTried = errors.New("the job was not tried")

// Permanent marks an error that trying again cannot mend. The job fails at once.
func Permanent(err error) error {
	if err == nil {
		return nil
	}
	return permanentError{err}
}

// IsPermanent reports whether err was marked by Permanent.
func IsPermanent(err error) bool { return errors.As(err, &permanentError{}) }

type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

// jobArgs is a Job as it is stored. Jobs outlive upgrades, so the names stay.
type jobArgs struct {
	ID       uuid.UUID `json:"id"`
	Handler  string    `json:"kind"`
	Receiver string    `json:"receiver,omitempty"`
	Subject  uuid.UUID `json:"subject,omitzero"`
	Label    string    `json:"label"`
	Sealed   []byte    `json:"sealed"`

	// notBefore passes a receiver's wish from Work to NextRetry.
	notBefore time.Time
}

func (jobArgs) Kind() string { return "delivery" }

// purpose binds a payload to its job.
func (a jobArgs) purpose() string { return "job " + a.ID.String() }

type deliveryWorker struct {
	river.WorkerDefaults[jobArgs]
	outbox *Outbox
}

func (w deliveryWorker) Timeout(job *river.Job[jobArgs]) time.Duration {
	if w.outbox.untimed[route{job.Args.Handler, job.Queue}] {
		return whileBeating(job.JobRow)
	}
	return jobTimeout
}

func (w deliveryWorker) NextRetry(job *river.Job[jobArgs]) time.Time {
	if usual := (backOff{}).NextRetry(job.JobRow); usual.After(job.Args.notBefore) {
		return usual
	}
	return job.Args.notBefore
}

func (w deliveryWorker) Work(ctx context.Context, job *river.Job[jobArgs]) error {
	o := w.outbox
	hold, err := o.HoldOn(ctx, job.Args.lane(job.Queue))
	if err != nil {
		return err
	}
	if hold.Active() {
		return hold.turnAway(job.JobRow)
	}
	switch err = o.attempt(ctx, job); {
	case err == nil:
		return nil
	case errors.Is(err, ErrNotTried):
		return river.JobSnooze(0)
	}
	if asked, ok := errors.AsType[holdError](err); ok {
		job.Args.notBefore = asked.until
		o.hold(ctx, job.Args.lane(job.Queue), asked)
	}
	return o.failure(ctx, job.JobRow, job.Args.Label, err)
}

// attempt leaves a missing handler or key to be retried: during a rolling
// upgrade another instance may have it.
func (o *Outbox) attempt(ctx context.Context, job *river.Job[jobArgs]) error {
	work, ok := o.handlers[route{job.Args.Handler, job.Queue}]
	if !ok {
		return fmt.Errorf("nothing handles jobs of kind %q", job.Args.Handler)
	}
	payload, err := o.box.Open(job.Args.purpose(), job.Args.Sealed)
	if err != nil {
		return err
	}
	if o.untimed[route{job.Args.Handler, job.Queue}] {
		defer o.beat(ctx, job.ID)()
	}
	stopping, _ := ctx.Value(stoppingKey{}).(<-chan struct{})
	return work(ctx, Delivery{ID: job.Args.ID.String(), Payload: payload, Attempt: job.Attempt, Stopping: stopping})
}

const maxErrorLength = 500

// failure logs an attempt's error and returns what River should record.
func (o *Outbox) failure(ctx context.Context, job *rivertype.JobRow, label string, err error) error {
	// The text may come from another server. It goes to a terminal, and into JSON that refuses NUL.
	recorded := errors.New(text.Clean(err.Error(), maxErrorLength))
	log := o.log.With("job", job.ID, "queue", job.Queue, "label", label, "attempt", job.Attempt, "error", recorded)
	if IsPermanent(err) || job.Attempt >= job.MaxAttempts {
		log.ErrorContext(ctx, "job failed and will not be retried")
	} else {
		log.WarnContext(ctx, "job failed and will be retried")
	}
	if IsPermanent(err) {
		return river.JobCancel(recorded)
	}
	return recorded
}

// panicLogger reports a job's panic, which River only records. The job is retried.
type panicLogger struct{ log *slog.Logger }

func (panicLogger) HandleError(context.Context, *rivertype.JobRow, error) *river.ErrorHandlerResult {
	return nil
}

func (p panicLogger) HandlePanic(ctx context.Context, job *rivertype.JobRow, value any, trace string) *river.ErrorHandlerResult {
	p.log.ErrorContext(ctx, "job panicked", "job", job.ID, "queue", job.Queue, "panic", value, "stack", trace)
	return nil
}

// Each wait is a quarter longer than the last, so a job goes out within about a
// quarter of an outage's length after its end. The attempts span some three days.
const (
	maxAttempts = 105
	firstWait   = 2 * time.Second
	waitGrowth  = 1.25
	longestWait = time.Hour
)

func waitAfter(attempt int) time.Duration {
	return time.Duration(min(float64(firstWait)*math.Pow(waitGrowth, float64(attempt-1)), float64(longestWait)))
}

type backOff struct{}

// NextRetry spreads out the jobs that failed together.
func (backOff) NextRetry(job *rivertype.JobRow) time.Time {
	wait := waitAfter(job.Attempt)
	return time.Now().Add(wait - rand.N(wait/10)) //nolint:gosec // jitter is no secret
}
