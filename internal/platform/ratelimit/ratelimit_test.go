package ratelimit

import (
	"log/slog"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/redistest"
)

var login = Rule{Name: "login", Max: 3, Window: time.Minute}

// cluster is what instances share. Its time stands still until advance.
type cluster struct {
	t        *testing.T
	db       *database.DB
	redisURL string
	elapsed  atomic.Int64
}

func newCluster(t *testing.T, cfg config.Database, redisURL string) *cluster {
	return &cluster{t: t, db: dbtest.Open(t, cfg), redisURL: redisURL}
}

func (c *cluster) now() time.Time {
	return time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(c.elapsed.Load()))
}

func (c *cluster) advance(d time.Duration) { c.elapsed.Add(int64(d)) }

func (c *cluster) instance() *Limiter {
	c.t.Helper()
	box, err := secret.NewBox("a key that is only for these tests")
	if err != nil {
		c.t.Fatal(err)
	}
	limiter, err := New(c.db, box, c.redisURL, c.now, slog.New(slog.DiscardHandler))
	if err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() { _ = limiter.Close() })
	return limiter
}

func (c *cluster) take(limiter *Limiter, rule Rule, key string) Verdict {
	c.t.Helper()
	verdict, err := limiter.Take(c.t.Context(), rule, key)
	if err != nil {
		c.t.Error(err)
	}
	return verdict
}

func (c *cluster) expect(limiter *Limiter, rule Rule, key string, verdicts ...Verdict) {
	c.t.Helper()
	for i, want := range verdicts {
		if got := c.take(limiter, rule, key); got != want {
			c.t.Fatalf("use %d of %s = %+v, want %+v", i+1, key, got, want)
		}
	}
}

// storedHits adds up the database's counters.
func (c *cluster) storedHits() string {
	_, rows := dbtest.Query(c.t, c.db, "SELECT coalesce(sum(contador), 0) FROM limite_tasa")
	return rows[0][0]
}

func eachStore(t *testing.T, test func(*testing.T, *cluster)) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) { test(t, newCluster(t, cfg, "")) })
	t.Run("redis", func(t *testing.T) {
		c := newCluster(t, dbtest.SQLite(t), redistest.New(t).URL())
		test(t, c)
		if hits := c.storedHits(); hits != "0" {
			t.Errorf("the database counted %s uses", hits)
		}
	})
}

var allowed = Verdict{Allowed: true}

func TestWindowOpensAtFirstUse(t *testing.T) {
	eachStore(t, func(_ *testing.T, c *cluster) {
		limiter := c.instance()
		c.advance(17 * time.Second)
		for range 2 {
			c.expect(limiter, login, "ana", allowed)
			c.advance(20 * time.Second)
			c.expect(limiter, login, "ana", allowed, allowed,
				Verdict{FirstRefusal: true, RetryAfter: 40 * time.Second}, Verdict{RetryAfter: 40 * time.Second})
			c.advance(40*time.Second - time.Millisecond)
			c.expect(c.instance(), login, "ana", Verdict{RetryAfter: time.Millisecond})
			c.advance(time.Millisecond)
		}
	})
}

func TestKeysAndRulesCountApart(t *testing.T) {
	eachStore(t, func(_ *testing.T, c *cluster) {
		limiter, refused := c.instance(), Verdict{FirstRefusal: true, RetryAfter: time.Minute}
		c.expect(limiter, login, "ana", allowed, allowed, allowed, refused)
		c.expect(limiter, login, "\x00\xff"+strings.Repeat("long", 1000), allowed)
		c.expect(limiter, Rule{Name: "reset", Max: 1, Window: time.Minute}, "ana", allowed, refused)
		c.expect(limiter, Rule{Name: login.Name, Max: 10, Window: time.Minute}, "ana", allowed)
	})
}

func TestParallelUsesOnSeveralInstances(t *testing.T) {
	eachStore(t, func(t *testing.T, c *cluster) {
		rule := Rule{Name: "login", Max: 10, Window: time.Minute}
		instances := []*Limiter{c.instance(), c.instance(), c.instance()}
		var passed, first atomic.Int32
		var wg sync.WaitGroup
		for i := range 45 {
			wg.Go(func() {
				verdict := c.take(instances[i%len(instances)], rule, "ana")
				if verdict.Allowed {
					passed.Add(1)
				}
				if verdict.FirstRefusal {
					first.Add(1)
				}
			})
		}
		wg.Wait()
		if passed.Load() != 10 || first.Load() != 1 {
			t.Errorf("%d allowed and %d first refusals, want 10 and 1", passed.Load(), first.Load())
		}
	})
}

func TestFloodWritesNothingAndKeysStayUnreadable(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		c := newCluster(t, cfg, "")
		limiter := c.instance()
		for range 100 {
			c.take(limiter, login, "ana@example.com")
		}
		if hits := c.storedHits(); hits != "4" {
			t.Errorf("%s uses were written, want 4", hits)
		}
		if strings.Contains(dbtest.Dump(t, cfg), "ana@example.com") {
			t.Error("the key is in the database")
		}
	})
}

func TestCountingLeavesOtherCommitsDurable(t *testing.T) {
	cfg := dbtest.Postgres(t)
	cfg.MaxConns, cfg.Pooler = 1, true
	c := newCluster(t, cfg, "")
	if _, err := c.db.Writer().ExecContext(t.Context(), "SET synchronous_commit = on"); err != nil {
		t.Fatal(err)
	}
	c.expect(c.instance(), login, "ana", allowed, allowed)
	if _, rows := dbtest.Query(t, c.db, "SHOW synchronous_commit"); rows[0][0] != "on" {
		t.Errorf("synchronous_commit is left %s", rows[0][0])
	}
}

func TestPurgeDeletesEndedWindowsOnly(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		c := newCluster(t, cfg, "")
		limiter := c.instance()
		for i := range purgeBatch + 1 {
			c.take(limiter, login, strconv.Itoa(i))
		}
		c.advance(time.Minute)
		c.take(limiter, login, "open")
		if purged, err := limiter.Purge(t.Context()); err != nil || purged != purgeBatch+1 || c.storedHits() != "1" {
			t.Errorf("Purge = %d, %v, leaving %s uses", purged, err, c.storedHits())
		}
	})
}

func TestFailedCountAllowsNothing(t *testing.T) {
	c := newCluster(t, dbtest.EmptySQLite(t), "")
	if verdict, err := c.instance().Take(t.Context(), login, "ana"); verdict.Allowed || err == nil {
		t.Errorf("Take = %+v, %v", verdict, err)
	}
}

func TestRefusalsAreBounded(t *testing.T) {
	var memory refusals
	now := time.Now()
	for i := range 5 * generationSize {
		memory.remember(refusalKey{max: i}, now.Add(time.Hour))
	}
	if size := len(memory.newer) + len(memory.older); size > 2*generationSize {
		t.Errorf("%d refusals are kept", size)
	}
	if _, ok := memory.until(refusalKey{max: 4*generationSize - 1}, now); !ok {
		t.Error("a recent refusal is forgotten")
	}
}

func TestVerdictErr(t *testing.T) {
	refusal, ok := fault.As(Verdict{RetryAfter: time.Second}.Err())
	if allowed.Err() != nil || !ok || refusal.Code != fault.RateLimitExceeded || refusal.RetryAfter != time.Second {
		t.Errorf("allowed: %v; refused: %+v", allowed.Err(), refusal)
	}
}

func TestAddressKey(t *testing.T) {
	for addr, want := range map[string]string{
		"192.0.2.7":            "192.0.2.7",
		"::ffff:192.0.2.7":     "192.0.2.7",
		"2001:db8:1:2:a:b:c:d": "2001:db8:1:2::/64",
		"2001:db8:1:3::1":      "2001:db8:1:3::/64",
		"fe80::1%eth0":         "fe80::/64",
	} {
		if got := AddressKey(netip.MustParseAddr(addr)); got != want {
			t.Errorf("AddressKey(%s) = %s, want %s", addr, got, want)
		}
	}
}
