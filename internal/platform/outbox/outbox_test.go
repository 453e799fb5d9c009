package outbox

import (
	"context"
	"encoding/base64"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestJobRunsOnlyIfItsTransactionCommits(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		attempts := inbox(o, nil)
		start(t, o)
		refused := errors.New("refused")
		err := o.db.Tx(t.Context(), func(tx *database.Tx) error {
			must(t, o.Enqueue(t.Context(), tx, mail("rolled back")))
			return refused
		})
		if !errors.Is(err, refused) {
			t.Fatal(err)
		}
		const token = "a token that is secret"
		enqueue(t, o, mail(token))
		must(t, o.Drain(t.Context()))
		if got := receive(t, attempts); string(got.Payload) != token || got.Attempt != 1 || len(attempts) > 0 {
			t.Errorf("delivered %+v and %d more", got, len(attempts))
		}
		if jobs := list(t, o); len(jobs) != 1 || jobs[0].State != Done || jobs[0].Kind != "mail" || jobs[0].Label != "reset" {
			t.Errorf("jobs = %+v", jobs)
		}
		dump := dbtest.Dump(t, cfg)
		if strings.Contains(dump, token) || strings.Contains(dump, base64.RawStdEncoding.EncodeToString([]byte(token))) {
			t.Error("the payload is readable in the database")
		}

		// Now the workers are idle, and only the watcher can tell them.
		enqueue(t, instance(t, cfg), mail("from another process"))
		receive(t, attempts)
	})
}

func TestInstancesShareJobsWithoutRepeats(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		const count = 2*pageSize + 1
		a, b := instance(t, cfg), instance(t, cfg)
		inboxes := []<-chan Delivery{inbox(a, nil), inbox(b, nil)}
		start(t, a)
		start(t, b)
		enqueue(t, a, slices.Repeat([]Job{mail("")}, count)...)
		await(t, a, count, Done)
		attempts, ids := 0, map[string]bool{}
		for _, each := range inboxes {
			for ; len(each) > 0; attempts++ {
				ids[(<-each).ID] = true
			}
		}
		if attempts != count || len(ids) != count {
			t.Errorf("%d attempts at %d jobs, want %d", attempts, len(ids), count)
		}
	})
}

func TestFailureIsRetriedUnderTheSameID(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		attempts := inbox(o, func(_ context.Context, delivery Delivery) error {
			switch delivery.Attempt {
			case 1:
				return errors.New("odd\x00bytes\x1b\xff")
			case 2:
				panic("a bug")
			}
			return nil
		})
		enqueue(t, o, mail("hello"))
		must(t, o.Drain(t.Context()))
		if job := await(t, o, 1, Retrying)[0]; job.LastError != "odd bytes \ufffd" || !job.NextAttempt.After(job.CreatedAt) {
			t.Errorf("after a failure: %+v", job)
		}
		start(t, o)
		first := receive(t, attempts)
		for attempt := 2; attempt <= 3; attempt++ {
			if got := receive(t, attempts); got.ID != first.ID || got.Attempt != attempt || string(got.Payload) != "hello" {
				t.Errorf("attempt %d = %+v, after %+v", attempt, got, first)
			}
		}
		await(t, o, 1, Done)
	})
}

func TestBackOffIsPromptAtFirstAndLastsForDays(t *testing.T) {
	var outage time.Duration
	for attempt := 1; attempt < maxAttempts; attempt++ {
		wait := waitAfter(attempt)
		if wait > outage/4+firstWait+time.Millisecond || wait > time.Hour {
			t.Errorf("after an outage of %s the wait is %s", outage, wait)
		}
		outage += wait
	}
	if shortest := outage * 9 / 10; shortest < 64*time.Hour {
		t.Errorf("retries may end after %s", shortest)
	}
}

func TestFailedJobsStayAndCanBeRetried(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		inbox(o, func(_ context.Context, delivery Delivery) error {
			switch {
			case delivery.Attempt > 1:
				return nil
			case string(delivery.Payload) == "permanent":
				return Permanent(errors.New("no such mailbox"))
			}
			return errors.New("server down")
		})
		enqueue(t, o, mail("on its last attempt"))
		execute(t, o, "UPDATE river_job SET max_attempts = 1")
		enqueue(t, o, mail("permanent"), mail("permanent"))
		must(t, o.Drain(t.Context()))
		failed := await(t, o, 3, Failed)
		if failed[0].LastError != "no such mailbox" || failed[2].LastError != "server down" || !failed[0].NextAttempt.IsZero() {
			t.Errorf("failed = %+v", failed)
		}

		enqueue(t, o, mail("permanent"))
		must(t, o.Retry(t.Context(), failed[0].ID))
		counts, err := o.Counts(t.Context())
		want := []Count{{"mail", Failed, 2}, {"mail", Pending, 1}, {"mail", Retrying, 1}, {"mail", Running, 0}}
		if err != nil || !slices.Equal(counts, want) {
			t.Errorf("Counts = %v, %v", counts, err)
		}
		must(t, o.Drain(t.Context()))
		if retried, err := o.RetryFailed(t.Context()); err != nil || retried != 3 {
			t.Errorf("RetryFailed = %d, %v", retried, err)
		}
		must(t, o.Drain(t.Context()))
		await(t, o, 4, Done)

		if err := o.Retry(t.Context(), failed[0].ID); !errors.Is(err, ErrNotRetryable) {
			t.Errorf("retry of a job that is done: %v", err)
		}
		if err := o.Retry(t.Context(), 999); !errors.Is(err, ErrUnknownJob) {
			t.Errorf("retry of an unknown job: %v", err)
		}
	})
}

func TestListFilters(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		for i, queue := range []string{"a", "b", "a"} {
			enqueue(t, o, Job{Kind: "webhook", Queue: queue, Label: strconv.Itoa(i)})
		}
		enqueue(t, o, mail(""))
		for want, filter := range map[string]Filter{
			"reset210": {},
			"210":      {Kind: "webhook"},
			"20":       {Queue: "a"},
			"21":       {Kind: "webhook", States: []State{Pending}, Limit: 2},
			"":         {States: []State{Retrying}},
		} {
			jobs, err := o.List(t.Context(), filter)
			must(t, err)
			var labels strings.Builder
			for _, job := range jobs {
				labels.WriteString(job.Label)
			}
			if labels.String() != want {
				t.Errorf("List(%+v) = %q, want %q", filter, &labels, want)
			}
		}
		if _, err := o.List(t.Context(), Filter{States: []State{"lost"}}); err == nil || !strings.Contains(err.Error(), `"lost"`) {
			t.Errorf("an unknown state: %v", err)
		}
	})
}

func TestForgetDeletesOnePersonsJobsInEveryState(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o, erased := instance(t, cfg), make(chan struct{})
		inbox(o, func(_ context.Context, delivery Delivery) error {
			switch string(delivery.Payload) {
			case "fails":
				return Permanent(errors.New("550 ana@example.com is unknown"))
			case "runs":
				<-erased
			}
			return nil
		})
		ana, other := uuid.New(), uuid.New()
		enqueue(t, o, Job{Kind: "mail", Subject: other}, mail(""), Job{Kind: "unworked", Subject: ana})
		for _, payload := range []string{"ends", "fails", "runs"} {
			enqueue(t, o, Job{Kind: "mail", Subject: ana, Payload: []byte(payload)})
		}
		start(t, o)
		await(t, o, 3, Done)
		await(t, o, 1, Failed)
		for _, subject := range []uuid.UUID{ana, uuid.Nil} {
			must(t, o.db.Tx(t.Context(), func(tx *database.Tx) error { return o.Forget(t.Context(), tx, subject) }))
		}
		close(erased)
		must(t, o.Stop(t.Context()))
		dump := dbtest.Dump(t, cfg)
		if strings.Contains(dump, ana.String()) || strings.Contains(dump, "ana@") || !strings.Contains(dump, other.String()) || len(list(t, o)) != 2 {
			t.Errorf("left: %+v", list(t, o))
		}
	})
}

func TestResealLetsTheOldKeyGo(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		enqueue(t, instance(t, cfg, "old"), mail("failed"))
		both := instance(t, cfg, "new", "old")
		inbox(both, func(context.Context, Delivery) error { return Permanent(errors.New("refused")) })
		must(t, both.Drain(t.Context()))
		enqueue(t, instance(t, cfg, "old"), mail("pending"))
		enqueue(t, instance(t, cfg, "lost"), mail("unreadable"))
		for _, want := range []int{2, 0} {
			if resealed, err := both.Reseal(t.Context()); err != nil || resealed != want {
				t.Fatalf("Reseal = %d, %v; want %d", resealed, err, want)
			}
		}

		o := instance(t, cfg, "new")
		inbox(o, nil)
		_, err := o.RetryFailed(t.Context())
		must(t, err)
		must(t, o.Drain(t.Context()))
		await(t, o, 2, Done)
		if job := await(t, o, 1, Retrying)[0]; !strings.Contains(job.LastError, "AUTH_SECRET_KEY") {
			t.Errorf("the unreadable job: %+v", job)
		}
	})
}

func TestJobsOfAnAbandonedQueueFailVisibly(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		inbox(o, nil)
		enqueue(t, o, Job{Kind: "webhook", Queue: "removed"}, mail("late"))
		execute(t, o, "UPDATE river_job SET scheduled_at = "+longAgo)
		enqueue(t, o, Job{Kind: "webhook", Queue: "removed"}) // another instance may yet take this one
		start(t, o)
		if job := await(t, o, 1, Failed)[0]; job.Queue != "removed" || !strings.Contains(job.LastError, "no longer in the settings") {
			t.Errorf("failed: %+v", job)
		}
		await(t, o, 1, Done)
		await(t, o, 1, Pending)
	})
}
