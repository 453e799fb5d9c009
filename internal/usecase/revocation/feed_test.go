package revocation_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/revocationtest"
	"github.com/portero-auth/portero/internal/test/tokentest"
	"github.com/portero-auth/portero/internal/usecase/revocation"
)

func TestFollowerResumesOnAnyInstance(t *testing.T) {
	eachWorld(t, func(w *world) {
		ids := w.open(4)
		f := newFollower().catchUp(w)
		for i := range 3 {
			w.end(ids[i])
			f.catchUp(w).catchUp(w).wantTold(w, ids[:i+1]...)
		}
		if f.told[ids[0]] != 1 {
			w.Errorf("told of one session %d times", f.told[ids[0]])
		}
	})
}

func TestPageJSON(t *testing.T) {
	eachWorld(t, func(w *world) {
		want := func(sessions string) {
			page := newFollower().next(w, w.feed(), 0)
			got, err := json.Marshal(page)
			if want := `{"sessions":[` + sessions + `],"revoked_keys":[],"cursor":"` + page.Cursor + `","more":false}`; err != nil || string(got) != want {
				w.Errorf("got %s, %v\nwant %s", got, err, want)
			}
		}
		want("")
		id := w.end(revocationtest.Open(w, w.db, 1, time.Date(2099, 1, 2, 3, 4, 5, 0, time.UTC))...)[0]
		want(fmt.Sprintf(`{"sid":"%s","until":"2099-01-02T03:04:05Z"}`, id))
	})
}

func TestMassRevocationComesInPages(t *testing.T) {
	eachWorld(t, func(w *world) {
		ids := w.end(w.open(5100)...)
		f := newFollower().catchUp(w)
		f.wantTold(w, ids...)
		if f.pages != 2 {
			w.Errorf("%d pages, want 2", f.pages)
		}
	})
}

func TestExpiredEntriesAreLeftOutAndPurged(t *testing.T) {
	eachWorld(t, func(w *world) {
		old := w.end(w.open(1100)...)
		f := newFollower().catchUp(w)
		w.clock.Advance(16 * time.Minute)
		newFollower().catchUp(w).wantTold(w)
		purge := func(want int) {
			if got, err := w.feed().Purge(w.Context()); err != nil || got != want {
				w.Errorf("Purge() = %d, %v; want %d", got, err, want)
			}
		}
		purge(1099)
		live := w.end(w.open(2)...)
		purge(1)
		f.catchUp(w).wantTold(w, append(old, live...)...)
	})
}

func TestWaitingFollowersShareReadsAndWake(t *testing.T) {
	eachWorld(t, func(w *world) {
		ids, feed := w.open(2), w.feed()
		w.end(ids[0])
		start := newFollower().catchUp(w).cursor
		var queries atomic.Int64
		w.db.Intercept(ent.TraverseFunc(func(context.Context, ent.Query) error { queries.Add(1); return nil }))

		began := time.Now()
		var waiting sync.WaitGroup
		for range 200 {
			waiting.Go(func() {
				page, err := feed.Next(w.Context(), start, revocation.MaxWait)
				if err != nil || len(page.Sessions) != 1 || page.Sessions[0].ID != ids[1] {
					w.Errorf("Next() = %+v, %v", page, err)
				}
			})
		}
		for queries.Load() < 2 { // they have looked twice, so they do wait
			time.Sleep(time.Millisecond)
		}
		w.end(ids[1])
		waiting.Wait()
		if got, allowed := queries.Load(), 4+2*int64(time.Since(began)/(200*time.Millisecond)); got > allowed {
			w.Errorf("%d queries, want at most %d", got, allowed)
		}
	})
}

func TestRevokedKeyEndsAWait(t *testing.T) {
	eachWorld(t, func(w *world) {
		f, feed := newFollower(), w.feed()
		f.next(w, feed, 0)
		tokentest.Rotate(w, w.db, w.keyring, token.Rotation{Key: tokentest.Key(w, 1), RevokeAll: true})
		ctx, cancel := context.WithTimeout(w.Context(), revocation.MaxWait-time.Second)
		defer cancel()
		page, err := feed.Next(ctx, f.cursor, revocation.MaxWait)
		if err != nil || !slices.Equal(page.RevokedKeys, []string{tokentest.Key(w, 0).ID()}) {
			w.Errorf("Next() = %+v, %v", page, err)
		}
	})
}

func TestWaysOutOfAWait(t *testing.T) {
	w := newWorld(t, dbtest.SQLite(t))
	cursor, feed := newFollower().catchUp(w).cursor, w.feed()
	if page, err := feed.Next(t.Context(), cursor, time.Millisecond); err != nil || page.Cursor != cursor {
		t.Errorf("out of patience: %+v, %v", page, err)
	}
	gone, leave := context.WithCancel(t.Context())
	leave()
	if _, err := feed.Next(gone, cursor, time.Hour); !errors.Is(err, context.Canceled) {
		t.Errorf("follower gone: %v", err)
	}

	ctx, cancel := context.WithTimeout(t.Context(), revocation.MaxWait-time.Second)
	defer cancel()
	time.AfterFunc(20*time.Millisecond, feed.Close)
	if _, err := feed.Next(ctx, cursor, time.Hour); err != nil && !fault.Is(err, fault.Unavailable) {
		t.Errorf("closed while waiting: %v", err)
	}
	if _, err := feed.Next(ctx, cursor, time.Hour); !fault.Is(err, fault.Unavailable) {
		t.Errorf("closed: %v", err)
	}

	// An empty page would tell the follower that it is up to date.
	if err := w.db.Close(); err != nil {
		t.Fatal(err)
	}
	if page, err := w.feed().Next(ctx, cursor, 0); err == nil {
		t.Errorf("database down: %+v", page)
	}
}

func TestBadKeysAndCursorsAreRefused(t *testing.T) {
	w := newWorld(t, dbtest.SQLite(t))
	feed := w.feed("first", "second", "")
	for key, want := range map[string]fault.Code{"first": "", "second": "", "firs": fault.Unauthenticated, "": fault.Unauthenticated} {
		if err := feed.Authorize(key); fault.CodeOf(err) != want {
			t.Errorf("Authorize(%q) = %v", key, err)
		}
	}
	if w.feed().Authorize("first") == nil {
		t.Error("a feed without keys can be followed")
	}
	good := newFollower().catchUp(w).cursor
	for _, cursor := range []string{"?", "AQ", good[:24], "B" + good[1:], good + "____", good + strings.Repeat("A", 20_000)} {
		if _, err := feed.Next(t.Context(), cursor, 0); !fault.Is(err, fault.ValidationFailed) {
			t.Errorf("cursor %.40q: %v", cursor, err)
		}
	}
}
