// Package revocation serves the feed of ended sessions and revoked keys, with
// which other services refuse a token before it expires.
//
// Triggers write the feed, so it carries the acts of every instance and of
// authctl. A follower gets each entry at least once. It keeps its own place, as
// a cursor that any instance understands.
package revocation

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
)

// MaxWait is the longest that Next holds a follower: less than proxies' usual patience.
const MaxWait = 25 * time.Second

// Page is one answer to a follower. Followers share its slices: do not change them.
type Page struct {
	Sessions []EndedSession `json:"sessions"`
	// RevokedKeys is the whole list of revoked kids, on every page.
	RevokedKeys []string `json:"revoked_keys"`
	Cursor      string   `json:"cursor"`
	// More says that the follower has not caught up yet.
	More bool `json:"more"`
}

// EndedSession asks followers to refuse a session's tokens.
type EndedSession struct {
	ID uuid.UUID `json:"sid"`
	// Until is when its last token expires, and the entry can be forgotten.
	Until time.Time `json:"until"`
}

// Feed answers followers. It runs nothing in the background: while nobody
// follows, it asks the database nothing.
type Feed struct {
	db      *database.DB
	keyring *token.Keyring
	clock   clock.Clock
	keys    [][sha256.Size]byte

	// life bounds the queries, which belong to no one follower.
	life context.Context
	stop context.CancelFunc

	mu   sync.Mutex
	view *view
}

// NewFeed returns a feed that the holders of keys may follow.
func NewFeed(db *database.DB, keyring *token.Keyring, clk clock.Clock, keys []string) *Feed {
	f := &Feed{db: db, keyring: keyring, clock: clk}
	f.life, f.stop = context.WithCancel(context.Background())
	for _, key := range keys {
		f.keys = append(f.keys, sha256.Sum256([]byte(key)))
	}
	return f
}

// Authorize refuses, with fault.Unauthenticated, a key that may not follow the feed.
func (f *Feed) Authorize(key string) error {
	given, matches := sha256.Sum256([]byte(key)), 0
	for _, allowed := range f.keys {
		matches |= subtle.ConstantTimeCompare(given[:], allowed[:])
	}
	if key == "" || matches == 0 {
		return fault.New(fault.Unauthenticated)
	}
	return nil
}

// Next returns what has happened since the cursor; an empty one is the beginning.
// If nothing has, it waits for news, up to wait or MaxWait, and then returns an
// empty page. An empty page is news too: the database was just asked.
func (f *Feed) Next(ctx context.Context, cursorText string, wait time.Duration) (Page, error) {
	at, err := parseCursor(cursorText)
	if err != nil {
		return Page{}, err
	}
	patience := time.NewTimer(min(wait, MaxWait))
	defer patience.Stop()
	for {
		view := f.currentView()
		step, err := view.advance(at)
		if f.life.Err() != nil {
			return Page{}, fault.Retry(fault.Unavailable, time.Second)
		}
		if err != nil {
			return Page{}, err
		}
		if len(step.page.Sessions) > 0 || step.next.keys != at.keys {
			return step.page, nil
		}
		// Moving on keeps the waiting followers at one place, where they share each read.
		at = step.next

		select {
		case <-time.After(time.Until(view.expires)):
		case <-patience.C:
			return step.page, nil
		case <-f.life.Done():
			return step.page, nil
		case <-ctx.Done():
			return Page{}, ctx.Err()
		}
	}
}

// Close answers the waiting followers and refuses later ones, so that they move
// to another instance and a shutdown need not wait for them.
func (f *Feed) Close() { f.stop() }
