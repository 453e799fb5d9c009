package operations

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// Schedule says how often a periodic job runs.
type Schedule struct {
	Name    string `json:"name"`
	Seconds int    `json:"interval_seconds"`
}

// JobList is the periodic jobs, and the queued ones that match a filter.
type JobList struct {
	Periodic []Schedule    `json:"periodic"`
	Queued   []outbox.Info `json:"jobs"`
}

// ListJobs lists jobs. A filter with no state leaves out those that are done.
func (s *Service) ListJobs(ctx context.Context, by actor.Actor, filter outbox.Filter) (list JobList, err error) {
	if err := s.authorize(ctx, by); err != nil {
		return JobList{}, err
	}
	for _, task := range s.allTasks() {
		list.Periodic = append(list.Periodic, Schedule{Name: task.Name, Seconds: int(task.Interval.Seconds())})
	}
	if len(filter.States) == 0 {
		filter.States = []outbox.State{outbox.Pending, outbox.Running, outbox.Retrying, outbox.Failed}
	}
	list.Queued, err = s.Jobs.List(ctx, filter)
	return list, err
}

// allTasks adds to Housekeeping what other use cases have scheduled.
func (s *Service) allTasks() []Task {
	tasks := s.Housekeeping()
	for _, other := range s.Jobs.Tasks() {
		if !slices.ContainsFunc(tasks, func(task Task) bool { return task.Name == other.Name }) {
			run := func(ctx context.Context) (int, error) { return s.Jobs.RunNow(ctx, other.Name) }
			tasks = append(tasks, Task{Name: other.Name, Interval: other.Interval, Run: run})
		}
	}
	return tasks
}

// RunJob runs a periodic job now, and returns how many things it dealt with.
func (s *Service) RunJob(ctx context.Context, by actor.Actor, name string) (int, error) {
	if err := s.authorize(ctx, by); err != nil {
		return 0, err
	}
	var names []string
	for _, task := range s.allTasks() {
		if task.Name == name {
			count, err := task.Run(ctx)
			return count, errors.Join(err, s.record(ctx, by, "jobs.run", name, count))
		}
		names = append(names, task.Name)
	}
	return 0, fmt.Errorf("%w: %q; the periodic jobs are %s", outbox.ErrUnknownTask, name, strings.Join(names, ", "))
}

// RetryJob makes one queued job due now.
func (s *Service) RetryJob(ctx context.Context, by actor.Actor, id int64) error {
	if err := s.authorize(ctx, by); err != nil {
		return err
	}
	if err := s.Jobs.Retry(ctx, id); err != nil {
		return err
	}
	return s.record(ctx, by, "jobs.retry", strconv.FormatInt(id, 10), 1)
}

// RetryFailedJobs makes every failed or retrying job due now, and returns how many.
func (s *Service) RetryFailedJobs(ctx context.Context, by actor.Actor) (int, error) {
	if err := s.authorize(ctx, by); err != nil {
		return 0, err
	}
	count, err := s.Jobs.RetryFailed(ctx)
	return count, errors.Join(err, s.record(ctx, by, "jobs.retry", "", count))
}
