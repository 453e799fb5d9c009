package notice

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
)

// lane is a queue of mail. The lower one goes first.
type lane int

const (
	awaited  lane = iota // someone is looking at their inbox
	ordinary             // news of an account
	bulk                 // sent to many people at once
	laneCount
)

// Released versions queued everything in "mail".
var queues = [laneCount]string{awaited: "mail-awaited", ordinary: "mail", bulk: "mail-bulk"}

func laneOf(message mail.Message) lane {
	switch {
	case message.Kind == mail.Invite:
		return bulk
	case message.Token != "":
		return awaited
	}
	return ordinary
}

// gate shares the mail server's connections and pace among the lanes.
type gate struct {
	connections int
	// gap is the least time between two deliveries of the whole installation, or 0.
	gap     time.Duration
	limiter *ratelimit.Limiter

	mu      sync.Mutex
	open    int
	waiting [laneCount]int
	changed chan struct{} // closed, and replaced, when a waiter may be able to go
}

func newGate(connections, perMinute int, limiter *ratelimit.Limiter) *gate {
	g := &gate{connections: connections, limiter: limiter, changed: make(chan struct{})}
	if perMinute > 0 {
		// A second to spare, since messages do not all take equally long to arrive.
		g.gap = (time.Minute + time.Second) / time.Duration(perMinute)
	}
	return g
}

// enter waits for a delivery's turn. Unless it fails, leave must follow.
func (g *gate) enter(ctx context.Context, in lane, stopping <-chan struct{}) error {
	g.update(func() { g.waiting[in]++ })
	defer g.update(func() { g.waiting[in]-- })
	for {
		var paced <-chan time.Time
		changed, taken := g.takeConnection(in)
		if taken {
			wait, err := g.pace(ctx, in)
			if err == nil && wait == 0 {
				return nil
			}
			if g.leave(); err != nil {
				return err
			}
			changed, paced = nil, time.After(wait)
		}
		select {
		case <-changed:
		case <-paced:
		case <-stopping:
			return outbox.ErrNotTried
		case <-ctx.Done():
			return outbox.ErrNotTried
		}
	}
}

func (g *gate) leave() { g.update(func() { g.open-- }) }

// takeConnection keeps the last of several for awaited mail, which a slow server could otherwise hold up.
func (g *gate) takeConnection(in lane) (changed <-chan struct{}, taken bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	most := g.connections
	if in != awaited {
		most = max(most-1, 1)
	}
	if taken = g.open < most && !slices.ContainsFunc(g.waiting[:in], func(count int) bool { return count > 0 }); taken {
		g.open++
	}
	return g.changed, taken
}

// pace is 0 if a delivery may start now, and otherwise how long to wait before asking again.
func (g *gate) pace(ctx context.Context, in lane) (time.Duration, error) {
	if g.gap == 0 {
		return 0, nil
	}
	verdict, err := g.limiter.Take(ctx, ratelimit.Rule{Name: "outgoing mail", Max: 1, Window: g.gap}, "")
	if err != nil || verdict.Allowed {
		return 0, err
	}
	// Later lanes ask later, so that they give way to those of other instances too.
	return max(verdict.RetryAfter, time.Millisecond) + time.Duration(in)*g.gap/50, nil
}

func (g *gate) update(change func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	change()
	close(g.changed)
	g.changed = make(chan struct{})
}
