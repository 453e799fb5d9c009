package outbox

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

// patience is below the minute after which River would poll by itself.
const patience = 45 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// onEachDatabase runs beside the other tests, since most of their time is waiting.
func onEachDatabase(t *testing.T, test func(*testing.T, config.Database)) {
	t.Parallel()
	dbtest.Each(t, test)
}

// instance is one process's outbox. keys are the current secret and previous ones.
func instance(t *testing.T, cfg config.Database, keys ...string) *Outbox {
	t.Helper()
	if len(keys) == 0 {
		keys = []string{"key"}
	}
	box, err := secret.NewBox(keys[0], keys[1:]...)
	must(t, err)
	o, err := New(dbtest.Open(t, cfg), box, slog.New(slog.NewTextHandler(t.Output(), nil)))
	must(t, err)
	return o
}

func start(t *testing.T, o *Outbox) {
	t.Helper()
	must(t, o.Start(t.Context()))
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		must(t, o.Stop(ctx))
	})
}

func mail(payload string) Job { return Job{Kind: "mail", Label: "reset", Payload: []byte(payload)} }

func enqueue(t *testing.T, o *Outbox, jobs ...Job) {
	t.Helper()
	must(t, o.db.Tx(t.Context(), func(tx *database.Tx) error { return o.Enqueue(t.Context(), tx, jobs...) }))
}

// inbox handles mail, and answers each attempt with outcome if that is not nil.
func inbox(o *Outbox, outcome func(context.Context, Delivery) error) <-chan Delivery {
	attempts := make(chan Delivery, 1000)
	o.Handle("mail", "", 8, func(ctx context.Context, delivery Delivery) error {
		attempts <- delivery
		if outcome == nil {
			return nil
		}
		return outcome(ctx, delivery)
	})
	return attempts
}

func receive(t *testing.T, attempts <-chan Delivery) Delivery {
	t.Helper()
	select {
	case delivery := <-attempts:
		return delivery
	case <-time.After(patience):
		t.Fatal("nothing was delivered")
		return Delivery{}
	}
}

func list(t *testing.T, o *Outbox, states ...State) []Info {
	t.Helper()
	jobs, err := o.List(t.Context(), Filter{States: states, Limit: 1000})
	must(t, err)
	return jobs
}

// await waits until exactly count jobs are in the state, and returns them.
func await(t *testing.T, o *Outbox, count int, state State) []Info {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		if jobs := list(t, o, state); len(jobs) == count {
			return jobs
		}
		if time.Now().After(deadline) {
			t.Fatalf("want %d jobs %s, have %+v", count, state, list(t, o))
		}
	}
}

func execute(t *testing.T, o *Outbox, statement string) {
	t.Helper()
	_, err := o.db.Writer().ExecContext(t.Context(), statement)
	must(t, err)
}

// longAgo stands in for waiting: River goes by the database's clock.
const longAgo = "'2020-01-01 00:00:00.000'"
