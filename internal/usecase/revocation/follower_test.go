package revocation_test

import (
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/revocationtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
	"github.com/portero-auth/portero/internal/usecase/revocation"
)

// world is one database. Each of its feeds stands for an instance.
type world struct {
	*testing.T
	db      *database.DB
	clock   clock.Adjustable
	keyring *token.Keyring
}

func newWorld(t *testing.T, cfg config.Database) *world {
	w := &world{T: t, db: dbtest.Open(t, cfg)}
	w.keyring = tokentest.NewKeyring(t, w.db, w.clock.Now)
	return w
}

func eachWorld(t *testing.T, test func(w *world)) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) { test(newWorld(t, cfg)) })
}

func (w *world) feed(keys ...string) *revocation.Feed {
	feed := revocation.NewFeed(w.db, w.keyring, w.clock.Now, keys)
	w.Cleanup(feed.Close)
	return feed
}

func (w *world) open(n int) []uuid.UUID {
	return revocationtest.Open(w, w.db, n, w.clock.Now().Add(15*time.Minute))
}

func (w *world) end(ids ...uuid.UUID) []uuid.UUID {
	revocationtest.End(w, w.db, ids...)
	return ids
}

func (w *world) exec(statement string) {
	w.Helper()
	if _, err := w.db.Writer().ExecContext(w.Context(), statement); err != nil {
		w.Fatal(err)
	}
}

// follower counts how often it has been told of each session.
type follower struct {
	cursor string
	told   map[uuid.UUID]int
	pages  int
}

func newFollower() *follower { return &follower{told: map[uuid.UUID]int{}} }

func (f *follower) next(w *world, feed *revocation.Feed, wait time.Duration) revocation.Page {
	w.Helper()
	page, err := feed.Next(w.Context(), f.cursor, wait)
	if err != nil {
		w.Error(err)
		return page
	}
	f.cursor, f.pages = page.Cursor, f.pages+1
	for _, session := range page.Sessions {
		f.told[session.ID]++
	}
	return page
}

// catchUp asks a new instance, which has no older view to answer from.
func (f *follower) catchUp(w *world) *follower {
	w.Helper()
	for feed, more := w.feed(), true; more; {
		more = f.next(w, feed, 0).More
	}
	return f
}

// wantTold checks that the follower knows of exactly these sessions.
func (f *follower) wantTold(w *world, want ...uuid.UUID) {
	w.Helper()
	for i, id := range want {
		if f.told[id] == 0 {
			w.Fatalf("never told of session %d of %d", i+1, len(want))
		}
	}
	if len(f.told) != len(want) {
		w.Fatalf("told of %d sessions, want %d", len(f.told), len(want))
	}
}
