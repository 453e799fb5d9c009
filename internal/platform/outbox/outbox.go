// Package outbox runs work after the transaction that asked for it commits, at
// least once, and runs periodic tasks once for the whole cluster.
//
// A job is pending, then running, and then done, or retrying after a failure,
// or failed when its attempts run out or its error is Permanent. A failed job
// stays listed and can be retried by hand. River keeps the jobs; no other
// package needs to know that.
package outbox

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"sync"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/secret"
)

// Job is work to do once a transaction commits.
type Job struct {
	Kind string
	// Queue is lower-case letters, digits, "-" and "_". Empty means the Kind.
	Queue string
	// Receiver tells apart those who share a queue, so that a hold stops only the jobs of the one who caused it.
	Receiver string
	// Subject is the account that the job concerns, or uuid.Nil. See Forget.
	Subject uuid.UUID
	// Label is shown in lists and logs, so it holds nothing personal.
	Label string
	// Payload is given in the clear and stored encrypted.
	Payload []byte
}

// Outbox stores jobs and, once started, works them.
type Outbox struct {
	db  *database.DB
	box *secret.Box
	log *slog.Logger
	// store inserts and inspects jobs. It works none.
	store *river.Client[*sql.Tx]

	// These are filled before Start and only read after it.
	handlers map[route]func(context.Context, Delivery) error
	workers  map[string]int // by queue
	untimed  map[route]bool
	tasks    []task

	// enqueued wakes the watcher.
	enqueued chan struct{}

	mu      sync.Mutex
	running *runner
}

type route struct{ kind, queue string }

// New does no I/O and starts nothing.
func New(db *database.DB, box *secret.Box, log *slog.Logger) (*Outbox, error) {
	store, err := river.NewClient(driver{Driver: query.JobDriver(db)}, &river.Config{Logger: riverLog(log), MaxAttempts: maxAttempts})
	if err != nil {
		return nil, fmt.Errorf("prepare the job queue: %w", err)
	}
	return &Outbox{
		db: db, box: box, log: log, store: store,
		handlers: map[route]func(context.Context, Delivery) error{},
		workers:  map[string]int{},
		untimed:  map[route]bool{},
		enqueued: make(chan struct{}, 1),
	}, nil
}

// Handle says who works a kind of job in a queue, and how many at once on this
// instance. Queues do not wait for each other. Call it before Start.
//
// work has 30 seconds, and may be given a job again after it succeeded.
func (o *Outbox) Handle(kind, queue string, workers int, work func(context.Context, Delivery) error) {
	queue = cmp.Or(queue, kind)
	o.handlers[route{kind, queue}] = work
	o.workers[queue] = max(o.workers[queue], workers)
}

// HandleUntimed is Handle for work that keeps its own time limit, or waits for its turn.
func (o *Outbox) HandleUntimed(kind, queue string, workers int, work func(context.Context, Delivery) error) {
	o.Handle(kind, queue, workers, work)
	o.untimed[route{kind, cmp.Or(queue, kind)}] = true
}

// Enqueue stores jobs in tx: they run if it commits, and only then.
func (o *Outbox) Enqueue(ctx context.Context, tx *database.Tx, jobs ...Job) error {
	if len(jobs) == 0 {
		return nil
	}
	rows := make([]river.InsertManyParams, len(jobs))
	for i, job := range jobs {
		id, err := uuid.NewV7()
		if err != nil {
			return fmt.Errorf("name a job: %w", err)
		}
		args := jobArgs{ID: id, Handler: job.Kind, Receiver: job.Receiver, Subject: job.Subject, Label: job.Label}
		args.Sealed = o.box.Seal(args.purpose(), job.Payload)
		rows[i] = river.InsertManyParams{Args: args, InsertOpts: &river.InsertOpts{Queue: cmp.Or(job.Queue, job.Kind)}}
	}
	if _, err := o.store.InsertManyTx(ctx, tx.SQL, rows); err != nil {
		return fmt.Errorf("enqueue %s: %w", jobs[0].Kind, err)
	}
	o.wake()
	return nil
}

func (o *Outbox) wake() {
	select {
	case o.enqueued <- struct{}{}:
	default:
	}
}

// Forget deletes every job about an account, finished or not, for its erasure.
func (o *Outbox) Forget(ctx context.Context, tx *database.Tx, subject uuid.UUID) error {
	if err := query.DeleteJobsOf(ctx, tx, subject); err != nil {
		return fmt.Errorf("delete an account's jobs: %w", err)
	}
	return nil
}
