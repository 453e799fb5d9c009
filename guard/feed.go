package guard

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
)

const (
	maxWait = 10 * time.Second
	// pollSpacing keeps a server that answers at once from being asked in a tight loop.
	pollSpacing = 100 * time.Millisecond
	// maxRetryPause lets a revocation arrive within a second even when an instance has just died.
	maxRetryPause = 500 * time.Millisecond
)

var errStale = unavailable("the feed of revocations is stale")

// page is one answer of Portero's feed.
type page struct {
	Sessions []struct {
		ID    uuid.UUID `json:"sid"`
		Until time.Time `json:"until"`
	} `json:"sessions"`
	RevokedKeys []string `json:"revoked_keys"`
	Cursor      string   `json:"cursor"`
	More        bool     `json:"more"`
}

// follower keeps a denylist in step with Portero's feed.
type follower struct {
	config Config
	denied *denylist
	// caughtUp is when Portero last said that there was nothing more, if ever.
	caughtUp atomic.Pointer[time.Time]
	// started is closed once the first attempt to catch up has ended, well or not.
	started chan struct{}
}

func newFollower(config Config) *follower {
	return &follower{config: config, denied: newDenylist(config.MaxEndedSessions), started: make(chan struct{})}
}

func (f *follower) stale() bool {
	last := f.caughtUp.Load()
	return last == nil || f.config.Now().Sub(*last) > f.config.StaleAfter
}

// check accepts every token when there is no follower.
func (f *follower) check(ctx context.Context, token *verified) error {
	if f == nil {
		return nil
	}
	// A service that has just started neither fails its first requests nor lets revoked tokens in.
	if f.caughtUp.Load() == nil {
		select {
		case <-f.started:
		case <-ctx.Done():
		case <-time.After(callTimeout):
		}
	}
	certain, err := f.denied.check(token)
	if err == nil && !f.config.AllowStale && (!certain || f.stale()) {
		return errStale
	}
	return err
}

func (f *follower) run(ctx context.Context) {
	markStarted := sync.OnceFunc(func() { close(f.started) })
	defer markStarted()
	outages := outageLog{log: f.config.Logger, task: "follow Portero's revocations"}
	var cursor string
	for wait := time.Duration(0); ; {
		asked := time.Now()
		news, err := f.fetch(ctx, cursor, wait)
		if ctx.Err() != nil {
			return
		}
		outages.report(err)
		if errors.Is(err, statusError(http.StatusBadRequest)) {
			cursor = "" // reading everything again is always safe
		}
		if err != nil {
			markStarted()
			wait = 0 // so that recovery is known at once
			// Jitter spreads out the followers of an instance that has gone.
			pause(ctx, pollSpacing+rand.N(maxRetryPause-pollSpacing)) //nolint:gosec // not a secret
			continue
		}

		now := f.config.Now()
		if f.denied.add(news, now) {
			f.config.Logger.Warn("guard: more sessions have ended than MaxEndedSessions allows remembering")
		}
		if cursor = news.Cursor; news.More {
			wait = 0
			continue
		}
		f.caughtUp.Store(&now)
		markStarted()
		// A quiet feed must answer well before it would count as stale.
		wait = min(f.config.StaleAfter/3, maxWait).Truncate(time.Second)
		pause(ctx, pollSpacing-time.Since(asked))
	}
}

func (f *follower) fetch(ctx context.Context, cursor string, wait time.Duration) (page, error) {
	path := fmt.Sprintf("/auth/revocations?cursor=%s&wait=%d", url.QueryEscape(cursor), wait/time.Second)
	news, err := get[page](ctx, f.config, path, f.config.FeedKey, wait)
	switch {
	case errors.Is(err, statusError(http.StatusUnauthorized)):
		err = fmt.Errorf("%w: FeedKey must be one of its AUTH_FEED_KEYS", err)
	case err == nil && news.Cursor == "":
		err = errors.New("the answer is not a page of the feed")
	}
	return news, err
}
