package outbox

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"github.com/portero-auth/portero/internal/database/query"
)

const (
	jobTimeout = 30 * time.Second
	// rescueAfter is when a running job is taken to have lost its process.
	// The leader looks for such jobs every 30 seconds.
	rescueAfter = jobTimeout + 5*time.Second

	keepDone   = 24 * time.Hour
	keepFailed = 30 * 24 * time.Hour

	// CancelGrace is how long Stop waits for cancelled jobs to be put back.
	CancelGrace = 2 * time.Second
)

// stoppingKey holds Delivery.Stopping in a job's context.
type stoppingKey struct{}

// runner is the working side of an outbox, from Start to Stop.
type runner struct {
	// quit takes no more jobs; abort also cancels those under way.
	quit, abort context.CancelFunc
	done        chan struct{}
}

// Start works jobs and tasks in the background until Stop; the end of ctx does
// not stop it. It does not wait for the database, and fails only on a mistake
// in what was registered.
func (o *Outbox) Start(ctx context.Context) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.running != nil {
		return errors.New("the outbox is already started")
	}
	config := o.workerConfig()
	config.Queues[taskQueue] = river.QueueConfig{MaxWorkers: taskWorkers}
	for _, each := range o.tasks {
		config.PeriodicJobs = append(config.PeriodicJobs, each.periodicJob())
		// The job of a task's run is what stops a second run in the same interval.
		config.CompletedJobRetentionPeriod = max(config.CompletedJobRetentionPeriod, each.Interval)
	}
	var err error
	o.running, err = o.launch(ctx, config)
	return err
}

// Stop waits for the jobs under way. If ctx ends first it cancels them, and
// they run again later.
func (o *Outbox) Stop(ctx context.Context) error {
	o.mu.Lock()
	running := o.running
	o.running = nil
	o.mu.Unlock()
	if running == nil {
		return nil
	}
	return running.stop(ctx)
}

// Drain returns once every job that is due has had an attempt. If the outbox
// is not started, Drain works the jobs itself, and runs no task.
func (o *Outbox) Drain(ctx context.Context) (err error) {
	o.mu.Lock()
	started := o.running != nil
	o.mu.Unlock()
	if !started && len(o.workers) > 0 {
		config := o.workerConfig()
		config.LeaderElectionDisabled = true
		own, launchErr := o.launch(ctx, config)
		if launchErr != nil {
			return launchErr
		}
		defer func() { err = errors.Join(err, own.stop(ctx)) }()
	}
	busy := func(count query.JobCount) bool {
		// Without a leader nobody would rescue a dead process's job; stop waits for our own.
		return o.workers[count.Queue] > 0 && (count.Due > 0 || started && stateOf(count.State, count.Attempted) == Running)
	}
	for {
		counts, err := query.CountJobs(ctx, o.db)
		if err != nil || !slices.ContainsFunc(counts, busy) {
			return err
		}
		o.wake()
		if !pause(ctx, soonestLook) {
			return ctx.Err()
		}
	}
}

func (o *Outbox) workerConfig() *river.Config {
	workers := river.NewWorkers()
	river.AddWorker(workers, deliveryWorker{outbox: o})
	river.AddWorker(workers, taskWorker{outbox: o})
	queues := map[string]river.QueueConfig{}
	for queue, count := range o.workers {
		queues[queue] = river.QueueConfig{MaxWorkers: count}
	}
	return &river.Config{
		Logger:  riverLog(o.log),
		Workers: workers,
		Queues:  queues,

		FetchCooldown:     soonestLook,
		FetchPollInterval: time.Minute, // a safety net: the watcher says when to fetch

		JobTimeout:           jobTimeout,
		RescueStuckJobsAfter: rescueAfter,
		RetryPolicy:          backOff{},
		ErrorHandler:         panicLogger{o.log},

		CompletedJobRetentionPeriod: keepDone,
		CancelledJobRetentionPeriod: keepFailed,
		DiscardedJobRetentionPeriod: keepFailed,
		// Rebuilding an index takes its owner's rights, which the service should not need.
		ReindexerSchedule: river.NeverSchedule(),
	}
}

func (o *Outbox) launch(ctx context.Context, config *river.Config) (*runner, error) {
	due := newDueQueues()
	client, err := river.NewClient(driver{Driver: query.JobDriver(o.db), due: due}, config)
	if err != nil {
		return nil, fmt.Errorf("prepare the job workers: %w", err)
	}
	working, abort := context.WithCancel(context.WithoutCancel(ctx))
	fetching, quit := context.WithCancel(working)
	working = context.WithValue(working, stoppingKey{}, fetching.Done())
	running := &runner{quit: quit, abort: abort, done: make(chan struct{})}
	go func() {
		defer close(running.done)
		if !o.connect(working, fetching, client) {
			return
		}
		o.watch(fetching, due)
		_ = client.Stop(context.WithoutCancel(working)) // fails only when its context ends
	}()
	return running, nil
}

// connect starts the client as soon as the database answers.
func (o *Outbox) connect(working, fetching context.Context, client *river.Client[*sql.Tx]) bool {
	for warned := false; ; warned = true {
		// Unlike the client's own first query, this one ends at once on Stop.
		err := o.db.Writer().PingContext(fetching)
		if err == nil {
			if err = client.Start(working); err == nil {
				return true
			}
		}
		if !warned && fetching.Err() == nil {
			o.log.WarnContext(fetching, "jobs are waiting for the database", "error", err)
		}
		if !pause(fetching, time.Second) {
			return false
		}
	}
}

func (r *runner) stop(ctx context.Context) error {
	defer r.abort()
	r.quit()
	select {
	case <-r.done:
		return nil
	case <-ctx.Done():
	}
	r.abort()
	select {
	case <-r.done:
		return nil
	case <-time.After(CancelGrace):
		return fmt.Errorf("stop the job workers: %w", ctx.Err())
	}
}

// pause waits, and reports false if ctx ended first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
