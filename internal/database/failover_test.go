package database_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

// fillPool leaves n connections idle.
func (f fixture) fillPool(n int) {
	for range n {
		conn, err := f.db.Reader().Conn(f.Context())
		f.must(err)
		defer conn.Close()
	}
}

func TestPoolFollowsThePrimary(t *testing.T) {
	t.Parallel()
	first := dbtest.Cluster(t, pgcluster.Options{})
	second, err := first.Standby(t.Context(), "second", pgcluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer second.Close()
	const port, conns = "SHOW port", 6
	cfg := config.Database{URL: pgcluster.FailoverURL("postgres", first, second), MaxConns: conns}
	reads, writes := open(t, cfg), open(t, with(cfg, "target_session_attrs=read-write"))
	reads.fillPool(conns)
	writes.fillPool(conns)

	standby := open(t, with(config.Database{URL: second.URL("postgres")}, "target_session_attrs=any"))
	if err := standby.db.Ping(t.Context()); !database.IsReadOnly(err) || !database.IsUnavailable(err) {
		t.Errorf("connecting to a standby: got %v, want it refused as an outage", err)
	}

	reads.must(errors.Join(first.Fence(t.Context()), second.Promote(t.Context())))
	// One refused write is enough to leave every connection.
	if err := writes.try("CREATE TABLE one ()"); err != nil && !database.IsUnavailable(err) {
		t.Errorf("a write on the fenced primary: got %v, want an outage", err)
	}
	for i := range conns {
		writes.exec(fmt.Sprintf("CREATE TABLE table_%d ()", i))
	}
	reads.eventually("a pool that only reads to leave", func() bool { return reads.text(port) == fmt.Sprint(second.Port()) })

	// An old primary that takes writes again gets no new connection.
	reads.must(first.Unfence(t.Context()))
	reads.db.Reader().SetMaxIdleConns(0)
	reads.expect(port, fmt.Sprint(second.Port()))
}

func TestADeadHostIsTriedOnlyOnce(t *testing.T) {
	cfg := dbtest.EmptyPostgres(t)
	dead, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer dead.Close()
	var tries atomic.Int32
	go func() {
		for conn, err := dead.Accept(); err == nil; conn, err = dead.Accept() {
			tries.Add(1)
			conn.Close()
		}
	}()
	// "prefer" tries each host with TLS and then without.
	cfg.URL = strings.NewReplacer("@", "@"+dead.Addr().String()+",", "sslmode=disable", "sslmode=prefer").Replace(cfg.URL)
	f := open(t, cfg)
	f.fillPool(1)
	before := tries.Load()
	if f.fillPool(5); before == 0 || tries.Load() != before {
		t.Errorf("the dead host was tried %d times for one connection, and %d for five", before, tries.Load())
	}
}

func TestBusyConnectionsAreReplaced(t *testing.T) {
	cfg := dbtest.EmptyPostgres(t)
	cfg.MaxConns, cfg.ConnLifetime = 1, 200*time.Millisecond
	f := open(t, cfg)
	first := f.text("SELECT pg_backend_pid()")
	f.eventually("another connection", func() bool { return f.text("SELECT pg_backend_pid()") != first })
}

func TestReadinessLeavesNothingAndRarelyWrites(t *testing.T) {
	each(t, func(f fixture) {
		count := f.pick("BEGIN INSERT INTO probes VALUES (1); END", "EXECUTE FUNCTION count_probe()")
		f.exec("CREATE TABLE probes (n integer)")
		if f.db.Postgres() {
			f.exec("CREATE FUNCTION count_probe() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO probes VALUES (1); RETURN NULL; END'")
		}
		f.exec("CREATE TRIGGER probed AFTER INSERT ON limite_tasa FOR EACH ROW " + count)

		ready, began := f.db.Readiness(), time.Now()
		var callers sync.WaitGroup
		for range 100 {
			callers.Go(func() {
				if err := ready(f.Context()); err != nil {
					f.Error(err)
				}
			})
		}
		callers.Wait()
		f.expect(fmt.Sprintf("SELECT CASE WHEN count(*) BETWEEN 1 AND %d THEN 'few' END FROM probes", 1+time.Since(began)/time.Second), "few")
		f.expect("SELECT count(*) FROM limite_tasa", "0")
	})
}

func TestNotReadyWhileCommitsWaitForAStandby(t *testing.T) {
	t.Parallel()
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	f := open(t, config.Database{URL: cluster.URL("postgres"), MaxConns: 4}).migrated()
	probe := f.db.Readiness()
	ready := func() error {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		return probe(ctx)
	}
	awaitStandbys := func(names string) {
		for _, statement := range []string{"ALTER SYSTEM SET synchronous_standby_names = '" + names + "'", "SELECT pg_reload_conf()"} {
			_, err := cluster.Ask(t.Context(), statement)
			f.must(err)
		}
	}
	awaitStandbys("absent")
	f.eventually("the probe to fail", func() bool { return database.IsUnavailable(ready()) })
	f.must(f.db.Ping(t.Context()))
	awaitStandbys("")
	f.eventually("the probe to pass", func() bool { return ready() == nil })
}
