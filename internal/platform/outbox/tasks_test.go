package outbox

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// century is an interval whose end no test run meets.
const century = 100 * 365 * 24 * time.Hour

func counting(runs *atomic.Int32) func(context.Context) (int, error) {
	return func(context.Context) (int, error) { return int(runs.Add(1)), nil }
}

func TestTaskRunsOnceAcrossInstancesAndRestarts(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		var runs, markers atomic.Int32
		for restart, marker := range []string{"first", "second"} {
			instances := []*Outbox{instance(t, cfg), instance(t, cfg)}
			for _, o := range instances {
				o.Every("archive", century, counting(&runs))
				// Once this has run, the new leader has offered the other task too.
				o.Every(marker, century, counting(&markers))
				start(t, o)
			}
			await(t, instances[0], restart+2, Done)
			for _, o := range instances {
				must(t, o.Stop(t.Context()))
			}
		}
		if jobs := list(t, instance(t, cfg)); runs.Load() != 1 || markers.Load() != 2 || len(jobs) != 3 || jobs[0].Kind != "task" {
			t.Errorf("%d runs, as %+v", runs.Load(), jobs)
		}
	})
}

func TestTaskRunsAgainInTheNextInterval(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o, runs := instance(t, cfg), make(chan Delivery, 100)
		o.Every("expire", time.Second, func(context.Context) (int, error) {
			runs <- Delivery{}
			return 0, nil
		})
		start(t, o)
		receive(t, runs)
		receive(t, runs)
	})
}

func TestFailedTaskIsListedAndRetried(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		var runs atomic.Int32
		o.Every("archive", century, func(context.Context) (int, error) {
			if runs.Add(1) == 1 {
				return 0, errors.New("disk full")
			}
			return 1, nil
		})
		start(t, o)
		if job := await(t, o, 1, Done)[0]; job.Label != "archive" || job.Attempts != 2 || job.LastError != "disk full" {
			t.Errorf("job = %+v", job)
		}
	})
}

func TestOnlyALiveTaskIsSparedByTheRescuer(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		enqueue(t, o, mail(""))
		execute(t, o, "UPDATE river_job SET state = 'running', attempted_at = "+longAgo)
		id := list(t, o)[0].ID
		timeout := func() time.Duration {
			row, err := o.store.JobGet(t.Context(), id)
			must(t, err)
			return taskWorker{}.Timeout(&river.Job[taskArgs]{JobRow: &rivertype.JobRow{AttemptedAt: row.AttemptedAt}})
		}
		silent := timeout()
		must(t, query.TouchJob(t.Context(), o.db, id))
		if alive := timeout(); silent > rescueAfter || alive != longTimeout {
			t.Errorf("time-out when silent %s, when alive %s", silent, alive)
		}
	})
}

func TestRunNow(t *testing.T) {
	o := instance(t, dbtest.EmptySQLite(t))
	var runs atomic.Int32
	o.Every("purge", time.Hour, counting(&runs))
	if count, err := o.RunNow(t.Context(), "purge"); count != 1 || err != nil {
		t.Errorf("RunNow = %d, %v", count, err)
	}
	if _, err := o.RunNow(t.Context(), "prune"); !errors.Is(err, ErrUnknownTask) || !strings.Contains(err.Error(), "purge") {
		t.Errorf("an unknown task: %v", err)
	}
	if tasks := o.Tasks(); !slices.Equal(tasks, []Task{{"purge", time.Hour}}) {
		t.Errorf("Tasks = %v", tasks)
	}
}
