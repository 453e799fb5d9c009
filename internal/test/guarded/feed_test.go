package guarded

import (
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/guard"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/revocationtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

func TestEndedSessionsAreRefused(t *testing.T) {
	onEachDatabase(t, func(p *portero) {
		earlier, later, open := p.signIn(), p.signIn(), p.signIn()
		revocationtest.End(p, p.db, revocationtest.Open(p, p.db, 5000, p.clock.Now().Add(time.Hour))...)
		p.signOut(earlier) // on the second page

		g := p.guard(guard.Config{FeedKey: feedKey})
		p.eventually("ready", func() bool { return g.Ready() == nil })
		p.want(g, earlier.token, guard.ErrUnauthenticated, "ended before the guard began")
		p.want(g, later.token, nil, "not ended yet")
		p.signOut(later)
		p.await(g, later.token, guard.ErrUnauthenticated, "ended and seen")
		p.want(g, open.token, nil, "open")
	})
}

func TestFirstRequestWaitsForTheFeed(t *testing.T) {
	p := onSQLite(t)
	ended, open := p.signIn(), p.signIn()
	p.signOut(ended)
	slowFeed := &http.Client{Transport: transport(func(r *http.Request) {
		if r.URL.Path == "/auth/revocations" {
			time.Sleep(300 * time.Millisecond)
		}
	})}
	p.want(p.guard(guard.Config{FeedKey: feedKey, Client: slowFeed}), open.token, nil, "open")
	p.want(p.guard(guard.Config{FeedKey: feedKey, Client: slowFeed, AllowStale: true}), ended.token, guard.ErrUnauthenticated, "ended")
}

// transport sees each request, and may change it, before it is sent.
type transport func(*http.Request)

func (before transport) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	before(r)
	return http.DefaultTransport.RoundTrip(r)
}

func TestSessionCommittedOutOfOrderIsRefused(t *testing.T) {
	t.Parallel()
	p := newPortero(t, dbtest.Postgres(t))
	g, slow, quick := p.guard(guard.Config{FeedKey: feedKey}), p.signIn(), p.signIn()
	commit := revocationtest.BeginEnding(t, p.db, slow.id)
	p.signOut(quick)
	p.await(g, quick.token, guard.ErrUnauthenticated, "the later id, committed first")
	p.want(g, slow.token, nil, "not committed")
	commit()
	p.await(g, slow.token, guard.ErrUnauthenticated, "the earlier id, committed last")
}

func TestRevokedKeyIsRefusedThroughTheFeed(t *testing.T) {
	onEachDatabase(t, func(p *portero) {
		g, leaked := p.guard(guard.Config{FeedKey: feedKey}), p.signIn()
		p.await(g, leaked.token, nil, "before")
		tokentest.Rotate(p, p.db, p.keyring, token.Rotation{Key: tokentest.Key(p, 1), RevokeAll: true})
		p.await(g, leaked.token, guard.ErrUnauthenticated, "revoked key")
		p.want(g, p.signIn().token, nil, "new key")
	})
}

func TestStaleFeed(t *testing.T) {
	onEachDatabase(t, func(p *portero) {
		known, missed, open := p.signIn(), p.signIn(), p.signIn()
		p.signOut(known)
		strict := p.guard(guard.Config{FeedKey: feedKey, StaleAfter: 5 * time.Minute})
		lenient := p.guard(guard.Config{FeedKey: feedKey, StaleAfter: 5 * time.Minute, AllowStale: true})
		p.await(strict, open.token, nil, "strict guard up")
		p.await(lenient, known.token, guard.ErrUnauthenticated, "lenient guard up")

		p.down.Store(true)
		p.signOut(missed)
		p.clock.Advance(4 * time.Minute)
		p.want(strict, open.token, nil, "a short outage")
		p.clock.Advance(2 * time.Minute)
		p.want(strict, open.token, guard.ErrUnavailable, "strict")
		p.want(lenient, missed.token, nil, "lenient")
		if strict.Ready() == nil || lenient.Ready() != nil {
			p.Errorf("Ready() = %v when strict and %v when lenient", strict.Ready(), lenient.Ready())
		}
		for _, g := range []*guard.Guard{strict, lenient} {
			p.want(g, known.token, guard.ErrUnauthenticated, "known to have ended")
		}

		p.down.Store(false)
		for _, g := range []*guard.Guard{strict, lenient} {
			p.await(g, missed.token, guard.ErrUnauthenticated, "ended during the outage")
			p.await(g, open.token, nil, "recovered")
		}
	})
}

func TestRefusedCursorIsDropped(t *testing.T) {
	p := onSQLite(t)
	var restarts atomic.Int64
	client := &http.Client{Transport: transport(func(r *http.Request) {
		switch query := r.URL.Query(); {
		case query.Has("cursor") && query.Get("cursor") == "":
			restarts.Add(1)
		case query.Has("cursor"):
			r.URL.RawQuery = "cursor=of-another-format"
		}
	})}
	p.guard(guard.Config{FeedKey: feedKey, Client: client})
	p.eventually("a second start from the beginning", func() bool { return restarts.Load() >= 2 })
}

func TestWrongFeedKeyIsLoggedOnce(t *testing.T) {
	p := onSQLite(t)
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	g := p.guard(guard.Config{FeedKey: "mistyped", Logger: slog.New(slog.NewTextHandler(file, nil))})
	p.want(g, p.signIn().token, guard.ErrUnavailable, "never in step")
	p.eventually("three attempts", func() bool { return p.feedPolls.Load() >= 3 })
	g.Close()
	log, err := os.ReadFile(file.Name())
	if err != nil || strings.Count(string(log), "AUTH_FEED_KEYS") != 1 || strings.Contains(string(log), "mistyped") {
		t.Errorf("log: %s %v", log, err)
	}
}

func TestSessionsThatDoNotFitAreNotLetIn(t *testing.T) {
	p := onSQLite(t)
	first, second := p.signIn(), p.signIn()
	p.signOut(first)
	p.signOut(second)
	g := p.guard(guard.Config{FeedKey: feedKey, MaxEndedSessions: 1, StaleAfter: time.Hour})
	p.await(g, first.token, guard.ErrUnauthenticated, "remembered")
	p.want(g, second.token, guard.ErrUnavailable, "did not fit")

	p.clock.Advance(time.Minute)
	p.want(g, p.signIn().token, nil, "issued after the lost ones")

	p.clock.Advance(20 * time.Minute)
	third := p.signIn()
	p.signOut(third)
	p.await(g, third.token, guard.ErrUnauthenticated, "room made by expiry")
}
