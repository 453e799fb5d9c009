package outbox

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

const (
	taskKind    = "task"
	taskQueue   = "tasks"
	taskWorkers = 2
	// taskAttempts span about ten minutes; after them the next interval tries anew.
	taskAttempts = 20
	// offerEvery is how soon a run is queued after an outage made the leader miss its time.
	offerEvery = 5 * time.Minute
)

// ErrUnknownTask means that no task has the name.
var ErrUnknownTask = errors.New("no such task")

// Task is periodic work.
type Task struct {
	Name     string
	Interval time.Duration
}

type task struct {
	Task
	run func(context.Context) (int, error)
}

// Every runs a task once in each interval for the whole cluster. Call it before
// Start. Intervals are cut from UTC, not from the start of the process, and are
// at least a second long. The task returns how many things it dealt with; it
// must bear running beside itself, since RunNow or a slow run can overlap it.
func (o *Outbox) Every(name string, interval time.Duration, run func(context.Context) (int, error)) {
	o.tasks = append(o.tasks, task{Task{Name: name, Interval: max(interval, time.Second)}, run})
}

// Tasks lists the tasks in the order in which they were added.
func (o *Outbox) Tasks() []Task {
	tasks := make([]Task, len(o.tasks))
	for i, each := range o.tasks {
		tasks[i] = each.Task
	}
	return tasks
}

// RunNow runs a task in the caller's goroutine, whatever its schedule.
func (o *Outbox) RunNow(ctx context.Context, name string) (int, error) {
	if i := slices.IndexFunc(o.tasks, func(each task) bool { return each.Name == name }); i >= 0 {
		return o.tasks[i].run(ctx)
	}
	names := make([]string, len(o.tasks))
	for i, each := range o.tasks {
		names[i] = each.Name
	}
	return 0, fmt.Errorf("%w: %q; the tasks are %s", ErrUnknownTask, name, strings.Join(names, ", "))
}

// taskArgs is one run. The database holds one job for each name and period, so
// any leader may offer a run at any time.
type taskArgs struct {
	Name   string    `json:"label"`
	Period time.Time `json:"period"`
}

func (taskArgs) Kind() string { return taskKind }

// Next is when the leader should offer a run again.
func (t task) Next(now time.Time) time.Time {
	// River fires up to 100 ms early, which must not fall in the period before.
	const margin = 200 * time.Millisecond
	return now.Add(min(now.Truncate(t.Interval).Add(t.Interval+margin).Sub(now), offerEvery))
}

func (t task) periodicJob() *river.PeriodicJob {
	return river.NewPeriodicJob(t, func() (river.JobArgs, *river.InsertOpts) {
		return taskArgs{Name: t.Name, Period: time.Now().UTC().Truncate(t.Interval)}, &river.InsertOpts{
			Queue:       taskQueue,
			MaxAttempts: taskAttempts,
			UniqueOpts:  river.UniqueOpts{ByArgs: true, ByState: rivertype.JobStates()},
		}
	}, &river.PeriodicJobOpts{RunOnStart: true})
}

type taskWorker struct {
	river.WorkerDefaults[taskArgs]
	outbox *Outbox
}

func (taskWorker) Timeout(job *river.Job[taskArgs]) time.Duration { return whileBeating(job.JobRow) }

func (w taskWorker) Work(ctx context.Context, job *river.Job[taskArgs]) error {
	defer w.outbox.beat(ctx, job.ID)()

	began := time.Now()
	count, err := w.outbox.RunNow(ctx, job.Args.Name)
	if err != nil {
		return w.outbox.failure(ctx, job.JobRow, job.Args.Name, err)
	}
	if count > 0 {
		w.outbox.log.InfoContext(ctx, "task ran", "task", job.Args.Name, "count", count, "duration", time.Since(began))
	}
	return nil
}
