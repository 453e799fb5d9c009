package outbox

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

const victimFile = "PORTERO_TEST_VICTIM_DATABASE"

// workUntilKilled is the child process: it enqueues without end, says which
// jobs are committed, and finishes none.
func workUntilKilled(t *testing.T, file string) {
	o := instance(t, config.Database{File: file})
	inbox(o, func(context.Context, Delivery) error {
		fmt.Println("holding")
		_, err := io.Copy(io.Discard, os.Stdin)
		return err
	})
	start(t, o)
	for i := range 500 {
		enqueue(t, o, mail(fmt.Sprint("committed ", i)))
		fmt.Println("committed", i)
		time.Sleep(5 * time.Millisecond)
	}
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func TestKilledProcessLosesNoJob(t *testing.T) {
	if file := os.Getenv(victimFile); file != "" {
		workUntilKilled(t, file)
		return
	}
	t.Parallel()
	cfg := dbtest.SQLite(t)
	ctx, kill := context.WithTimeout(t.Context(), patience)
	defer kill()
	child := exec.CommandContext(ctx, os.Args[0], "-test.run=^"+t.Name()+"$") //nolint:gosec // this test's own binary
	child.Env = append(os.Environ(), victimFile+"="+cfg.File)
	_, err := child.StdinPipe()
	must(t, err)
	output, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	owed, holding := map[string]bool{}, false
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if strings.HasPrefix(lines.Text(), "committed") {
			owed[lines.Text()] = true
		}
		if holding = holding || lines.Text() == "holding"; holding && len(owed) >= 20 {
			kill()
		}
	}
	if err := child.Wait(); err == nil || !holding {
		t.Fatalf("the child was not killed at work: %v", err)
	}

	o := instance(t, cfg)
	if len(list(t, o, Running)) == 0 {
		t.Fatal("the child held no job")
	}
	// Far less than River's own hour has passed.
	execute(t, o, "UPDATE river_job SET attempted_at = datetime(attempted_at, '-40 seconds') WHERE state = 'running'")
	execute(t, o, "UPDATE river_leader SET expires_at = datetime(expires_at, '-40 seconds')")
	attempts := inbox(o, nil)
	start(t, o)
	for len(owed) > 0 {
		delete(owed, string(receive(t, attempts).Payload))
	}
	if _, rows := dbtest.Query(t, o.db, "PRAGMA integrity_check"); rows[0][0] != "ok" {
		t.Errorf("integrity: %v", rows)
	}
}

func TestStopPutsBackWhatItCancels(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		attempts := inbox(o, func(ctx context.Context, delivery Delivery) error {
			if delivery.Attempt == 1 {
				<-ctx.Done()
			}
			return ctx.Err()
		})
		start(t, o)
		enqueue(t, o, mail(""))
		receive(t, attempts)
		late, cancel := context.WithCancel(t.Context())
		cancel()
		must(t, o.Stop(late))
		await(t, o, 1, Retrying)
		start(t, o)
		await(t, o, 1, Done)
	})
}

func TestWorkersOutliveDatabaseOutages(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"direct", "pgbouncer"} {
		t.Run(way, func(t *testing.T) {
			t.Parallel()
			cluster := dbtest.Cluster(t, pgcluster.Options{})
			cfg := config.Database{URL: cluster.URL("postgres"), MaxConns: 5}
			_, err := migrate.Apply(t.Context(), dbtest.Open(t, cfg))
			must(t, err)
			direct := cfg
			if way == "pgbouncer" {
				bouncer, err := cluster.Bouncer(t.Context(), need.Need(t, "pgbouncer", "pgbouncer"), 3)
				must(t, err)
				t.Cleanup(func() { must(t, bouncer.Close()) })
				cfg.URL, cfg.Pooler = bouncer.URL("postgres"), true
			}
			o, crashed := instance(t, cfg), make(chan struct{})
			attempts := inbox(o, func(context.Context, Delivery) error {
				<-crashed
				return nil
			})
			enqueue(t, o, mail("before the start"))

			must(t, cluster.Stop())
			start(t, o)
			must(t, o.Stop(t.Context()))
			start(t, o)
			must(t, cluster.Start(t.Context()))
			receive(t, attempts)

			must(t, cluster.Crash())
			close(crashed) // its result has nowhere to go
			must(t, cluster.Start(t.Context()))
			other := instance(t, direct)
			enqueue(t, other, mail("after the crash"))
			await(t, other, 2, Done)
		})
	}
}

func TestOnlyADueJobIsFoundAndNoNotificationIsWritten(t *testing.T) {
	onEachDatabase(t, func(t *testing.T, cfg config.Database) {
		o := instance(t, cfg)
		inbox(o, nil)
		enqueue(t, o, mail("done"))
		must(t, o.Drain(t.Context()))
		enqueue(t, o, mail("later"))
		for when, want := range map[string]int{"'2999-01-01 00:00:00.000'": 0, longAgo: 1} {
			execute(t, o, "UPDATE river_job SET scheduled_at = "+when)
			if due, err := query.JobsDue(t.Context(), o.db); err != nil || len(due) != want {
				t.Errorf("with jobs for %s, due: %v, %v", when, due, err)
			}
		}
		if _, rows := dbtest.Query(t, o.db, "SELECT count(*) FROM river_notification"); rows[0][0] != "0" {
			t.Errorf("%s notifications were written", rows[0][0])
		}
	})
}
