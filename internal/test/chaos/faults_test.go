package chaos

import (
	"flag"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/internal/test/redistest"
)

var (
	long = flag.Bool("long", false, "repeat and overlap the faults, with fsync on")
	seed = flag.Uint64("seed", 1, "the order of the faults in a long run")
)

func TestMain(m *testing.M) {
	if programs := os.Getenv(isolatedVariable); programs != "" {
		e2e.Use(programs)
		os.Exit(m.Run())
	}
	os.Exit(e2e.Main(m))
}

func actsBetweenFaults() int {
	if *long {
		return 150
	}
	return 30
}

// rounds is the faults once, or in a long run three times in a seeded order.
func rounds(faults ...fault) []fault {
	if !*long {
		return faults
	}
	return shuffled(3, faults...)
}

func shuffled(times int, faults ...fault) []fault {
	faults = slices.Repeat(faults, times)
	rand.New(rand.NewPCG(*seed, 0)).Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	return faults
}

// overlap lets short runs share their wait for a killed process's jobs. A long run's report stays in order.
func overlap(t *testing.T) {
	if !*long {
		t.Parallel()
	}
}

func TestThreeInstancesOnPostgreSQL(t *testing.T) {
	overlap(t)
	ctx := t.Context()
	primary := dbtest.Cluster(t, pgcluster.Options{Fsync: *long, Settings: map[string]string{"synchronous_standby_names": "second"}})
	standby, err := primary.Standby(ctx, "second", pgcluster.Options{Fsync: *long, Settings: map[string]string{"wal_retrieve_retry_interval": "200ms"}})
	apptest.Must(t, err)
	t.Cleanup(func() { apptest.Must(t, standby.Close()) })
	bouncer, err := primary.Bouncer(ctx, need.Need(t, "pgbouncer", "pgbouncer"), 8)
	apptest.Must(t, err)
	redis := redistest.New(t)

	// One instance finds the primary by itself, and two go through PgBouncer.
	direct := []string{"AUTH_REDIS_URL=" + redis.URL()}
	pooled := append([]string{"AUTH_DATABASE_URL=" + bouncer.URL("postgres"), "AUTH_DATABASE_POOLER=true"}, direct...)
	w := newWorld(t, config.Database{URL: pgcluster.FailoverURL("postgres", primary, standby), MaxConns: 2}, direct, pooled, pooled)

	goOn := func() { w.awaitTraffic(actsBetweenFaults()) }
	without := func(name string, stop, start func()) fault {
		return fault{name, func() { stop(); w.expectServing(name); goOn(); start() }}
	}
	crash := func(server *pgcluster.Cluster) {
		apptest.Must(t, server.Crash())
		w.expectUnavailable()
	}
	crashAndStart := func(server *pgcluster.Cluster) func() {
		return func() { crash(server); apptest.Must(t, server.Start(ctx)) }
	}
	faults := rounds(
		fault{"kill -9 the direct instance", func() { w.kill(goOn, w.instances[0]) }},
		fault{"kill -9 both pooled instances", func() { w.kill(goOn, w.instances[1:]...) }},
		fault{"crash PostgreSQL", crashAndStart(primary)},
		fault{"make PostgreSQL read-only", func() {
			apptest.Must(t, primary.Fence(ctx))
			w.expectUnavailable()
			apptest.Must(t, primary.Unfence(ctx))
		}},
		without("stop Redis", redis.Stop, redis.Start),
		without("freeze Redis", redis.Freeze, redis.Thaw),
		without("stop SMTP", w.site.Mail.Stop, w.site.Mail.Restart),
		without("stop the subscriber", w.subscriber.Stop, w.subscriber.Restart),
	)
	faults = append(faults, fault{"crash PostgreSQL and promote its standby", func() {
		crash(primary)
		apptest.Must(t, standby.Promote(ctx))
		apptest.Must(t, bouncer.FailOver(standby))
	}})
	if *long {
		faults = append(faults, fault{"all of them at once", func() {
			w.site.Mail.Stop()
			w.subscriber.Stop()
			redis.Stop()
			goOn()
			w.kill(func() {}, w.instances...)
			crashAndStart(standby)()
			redis.Start()
			w.subscriber.Restart()
			w.site.Mail.Restart()
		}})
	}
	w.suffer(faults)
}

func TestOneInstanceOnSQLite(t *testing.T) {
	overlap(t)
	w := newWorld(t, dbtest.EmptySQLite(t), nil)
	kill := func() { w.kill(func() { time.Sleep(200 * time.Millisecond) }, w.instances...) }
	w.suffer(rounds(fault{"kill -9", kill}, fault{"kill -9 with mail and events waiting", func() {
		w.site.Mail.Stop()
		w.subscriber.Stop()
		w.awaitTraffic(actsBetweenFaults())
		kill()
		w.subscriber.Restart()
		w.site.Mail.Restart()
	}}))
}
