package outbox

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/portero-auth/portero/internal/database/query"
)

// State is where a job stands.
type State string

// The states of a job.
const (
	Pending  State = "pending"
	Running  State = "running"
	Retrying State = "retrying"
	Failed   State = "failed"
	Done     State = "done"
)

// States lists every state.
func States() []State { return []State{Pending, Running, Retrying, Failed, Done} }

// riverStates holds the stored states of each. A job that has failed before is
// retrying also while River has it as available.
var riverStates = map[State][]rivertype.JobState{
	Pending:  {rivertype.JobStateAvailable, rivertype.JobStateScheduled},
	Running:  {rivertype.JobStateRunning},
	Retrying: {rivertype.JobStateAvailable, rivertype.JobStateScheduled, rivertype.JobStateRetryable},
	Failed:   {rivertype.JobStateCancelled, rivertype.JobStateDiscarded},
	Done:     {rivertype.JobStateCompleted},
}

func stateOf(stored string, attempted bool) State {
	for _, state := range States() {
		if slices.Contains(riverStates[state], rivertype.JobState(stored)) && (state != Pending || !attempted) {
			return state
		}
	}
	return Pending
}

// Filter narrows a list. Its zero value gives the newest hundred jobs.
type Filter struct {
	// States is empty for all of them.
	States []State
	// Kind is a Job's Kind, or "task".
	Kind  string
	Queue string
	// Subject is an account, or uuid.Nil for any.
	Subject uuid.UUID
	Limit   int
}

// Info describes a job without its payload.
type Info struct {
	ID        int64     `json:"id"`
	Kind      string    `json:"kind"`
	Queue     string    `json:"queue"`
	Label     string    `json:"label"`
	State     State     `json:"state"`
	Attempts  int       `json:"attempts"`
	LastError string    `json:"last_error,omitempty"`
	CreatedAt time.Time `json:"created_at"`
	// NextAttempt is zero unless the job is pending or retrying.
	NextAttempt time.Time `json:"next_attempt,omitzero"`
	// Permanent is true of a job that failed with a Permanent error, and not for want of attempts.
	Permanent bool `json:"-"`
}

const (
	defaultLimit = 100
	pageSize     = 200
)

// List returns jobs, the newest first.
func (o *Outbox) List(ctx context.Context, filter Filter) ([]Info, error) {
	if len(filter.States) == 0 {
		filter.States = States()
	}
	params := river.NewJobListParams()
	if filter.Queue != "" {
		params = params.Queues(filter.Queue)
	}
	if filter.Kind != "" {
		params = params.Where("coalesce(args ->> 'kind', kind) = @handler", river.NamedArgs{"handler": filter.Kind})
	}
	if filter.Subject != uuid.Nil {
		params = params.Where(query.JobsOfSubject(o.db), river.NamedArgs{"subject": filter.Subject.String()})
	}
	jobs, limit := []Info{}, cmp.Or(max(filter.Limit, 0), defaultLimit)
	err := o.eachPage(ctx, params, filter.States, func(page []*rivertype.JobRow) (bool, error) {
		for _, row := range page {
			info, err := describe(row)
			if err != nil {
				return false, err
			}
			if len(jobs) < limit && slices.Contains(filter.States, info.State) {
				jobs = append(jobs, info)
			}
		}
		return len(jobs) < limit, nil
	})
	return jobs, err
}

// eachPage visits the jobs that may be in these states, newest first, while visit asks for more.
func (o *Outbox) eachPage(
	ctx context.Context, params *river.JobListParams, states []State, visit func([]*rivertype.JobRow) (more bool, err error),
) error {
	var stored []rivertype.JobState
	for _, state := range states {
		if riverStates[state] == nil {
			return fmt.Errorf("unknown job state %q; the states are %v", state, States())
		}
		stored = append(stored, riverStates[state]...)
	}
	params = params.States(stored...).OrderBy(river.JobListOrderByID, river.SortOrderDesc).First(pageSize)
	for {
		page, err := o.store.JobList(ctx, params)
		if err != nil {
			return fmt.Errorf("list jobs: %w", err)
		}
		if more, err := visit(page.Jobs); err != nil || !more || len(page.Jobs) < pageSize {
			return err
		}
		params = params.After(page.LastCursor)
	}
}

func argsOf(row *rivertype.JobRow) (args jobArgs, err error) {
	if err := json.Unmarshal(row.EncodedArgs, &args); err != nil {
		return args, fmt.Errorf("read job %d: %w", row.ID, err)
	}
	return args, nil
}

func describe(row *rivertype.JobRow) (Info, error) {
	args, err := argsOf(row) // a task's arguments have a label too
	info := Info{
		ID: row.ID, Kind: cmp.Or(args.Handler, row.Kind), Queue: row.Queue, Label: args.Label,
		State: stateOf(string(row.State), row.Attempt > 0), Attempts: row.Attempt, CreatedAt: row.CreatedAt.UTC(),
		Permanent: row.State == rivertype.JobStateCancelled,
	}
	if len(row.Errors) > 0 {
		info.LastError = strings.TrimPrefix(row.Errors[len(row.Errors)-1].Error, "JobCancelError: ")
	}
	if info.State == Pending || info.State == Retrying {
		info.NextAttempt = row.ScheduledAt.UTC()
	}
	return info, err
}

// Count is the number of a queue's jobs in one state.
type Count struct {
	Queue string
	State State
	Jobs  int
}

// Counts counts the jobs that are not done. Each queue that this process works
// has all four states, even at zero, so that a gauge falls back.
func (o *Outbox) Counts(ctx context.Context) ([]Count, error) {
	stored, err := query.CountJobs(ctx, o.db)
	if err != nil {
		return nil, fmt.Errorf("count jobs: %w", err)
	}
	totals := map[Count]int{}
	for queue := range o.workers {
		for _, state := range []State{Pending, Running, Retrying, Failed} {
			totals[Count{Queue: queue, State: state}] = 0
		}
	}
	for _, each := range stored {
		totals[Count{Queue: each.Queue, State: stateOf(each.State, each.Attempted)}] += each.Jobs
	}
	counts := make([]Count, 0, len(totals))
	for count, jobs := range totals {
		count.Jobs = jobs
		counts = append(counts, count)
	}
	slices.SortFunc(counts, func(a, b Count) int { return cmp.Or(cmp.Compare(a.Queue, b.Queue), cmp.Compare(a.State, b.State)) })
	return counts, nil
}
