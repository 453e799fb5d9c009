package outbox

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
)

func TestAHeldJobIsGivenUpAfterThreeDays(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		attempts := inbox(o, func(context.Context, Delivery) error { return HoldFor(time.Hour, errors.New("it was busy")) })
		enqueue(t, o, mail("first"))
		must(t, o.Drain(t.Context()))
		o.hold(t.Context(), "mail", holdError{errors.New("a shorter hold"), time.Now()})

		for _, age := range []time.Duration{71 * time.Hour, 73 * time.Hour} {
			enqueue(t, o, mail(age.String()))
			created := time.Now().UTC().Add(-age).Format(time.DateTime)
			execute(t, o, "UPDATE river_job SET created_at = '"+created+"' WHERE id = (SELECT max(id) FROM river_job)")
		}
		must(t, o.Drain(t.Context()))
		if failed := list(t, o, Failed); len(attempts) != 1 || len(failed) != 1 || failed[0].LastError != "not sent, since it was busy" {
			t.Errorf("after %d attempts: %+v", len(attempts), failed)
		}
	})
}

func TestUntimedWorkHasNoShortDeadlineAndGivesWayToAStop(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		left := make(chan time.Duration, 100)
		o.HandleUntimed("mail", "", 1, func(ctx context.Context, delivery Delivery) error {
			deadline, _ := ctx.Deadline()
			left <- time.Until(deadline)
			<-delivery.Stopping
			return ErrNotTried
		})
		enqueue(t, o, mail("waits for its turn"))
		start(t, o)
		if got := <-left; got < time.Hour {
			t.Errorf("the work has %s", got)
		}
		must(t, o.Stop(t.Context()))
		if jobs := list(t, o); jobs[0].State != Pending || jobs[0].Attempts != 0 {
			t.Errorf("jobs = %+v", jobs)
		}
	})
}

func TestAHoldStopsOnlyItsOwnReceiverAndCostsNoAttempt(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		attempts := inbox(o, func(_ context.Context, delivery Delivery) error {
			if string(delivery.Payload) == "hangs" {
				return HoldFor(time.Hour, errors.New("it timed out"))
			}
			return nil
		})
		to := func(receiver, payload string) Job {
			return Job{Kind: "mail", Receiver: receiver, Payload: []byte(payload)}
		}
		enqueue(t, o, to("slow", "hangs"))
		must(t, o.Drain(t.Context()))
		enqueue(t, o, to("slow", "waits"), to("quick", "goes"))
		must(t, o.Drain(t.Context()))
		waiting := list(t, o, Pending)
		if len(attempts) != 2 || len(list(t, o, Done)) != 1 || len(waiting) != 1 || waiting[0].Attempts != 0 {
			t.Fatalf("after %d attempts: %+v", len(attempts), list(t, o))
		}
		must(t, o.Retry(t.Context(), waiting[0].ID))
		must(t, o.Drain(t.Context()))
		await(t, o, 2, Done)
	})
}
