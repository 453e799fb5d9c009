package password

import (
	"context"
	"net/netip"
	"time"

	"github.com/portero-auth/portero/internal/platform/ratelimit"
)

// patience is how long a login waits for a seat. With its hashing, it is then answered within three seconds.
const patience = 2250 * time.Millisecond

type (
	addressKey  struct{}
	deadlineKey struct{}
)

// For names the address whose share of the queues pays for the hashing done under the context.
func For(ctx context.Context, address netip.Addr) context.Context {
	return context.WithValue(ctx, addressKey{}, address)
}

func payer(ctx context.Context) string {
	address, _ := ctx.Value(addressKey{}).(netip.Addr)
	return ratelimit.AddressKey(address)
}

// Promptly makes the hashing done under the context give up its place once it has waited too long in all.
// An operator who sets the size of the queue has chosen the wait, so then it changes nothing.
func (h *Hasher) Promptly(ctx context.Context) context.Context {
	if h.patient {
		return ctx
	}
	// At a cost so high that nobody could be answered in time, a short queue is still allowed.
	return context.WithValue(ctx, deadlineKey{}, time.Now().Add(max(patience, 4*h.Quickest())))
}

// Waiting is how many hashes and verifications wait for a worker.
func (h *Hasher) Waiting() int { return h.lanes.length() + h.library.length() }

// Seats is how many interleaved comparisons run at once.
func (h *Hasher) Seats() int { return h.lanes.seats }

// Busy returns the refusal that Verify would give now for want of room, or nil. It lets
// a caller turn an overload away before spending anything else on it.
func (h *Hasher) Busy(ctx context.Context) error {
	return h.queuesFor(h.read(None))[0].refusal(payer(ctx))
}

// Quickest is the least time that a verification has taken once seated, or 0 before the first.
func (h *Hasher) Quickest() time.Duration { return time.Duration(h.quickest.Load()) }

// timed notes a verification. Of two that end together either may be kept, which is near enough.
func (h *Hasher) timed(took time.Duration) {
	if least := h.Quickest(); least == 0 || took < least {
		h.quickest.Store(int64(took))
	}
}

// seated runs work once it has seats in each queue: as many as it wants, if the queues have that many.
func (h *Hasher) seated(ctx context.Context, queues []*queue, wanted int, work func(seats int) error) error {
	if h.closed.Load() {
		return overloaded()
	}
	var late <-chan time.Time
	address, seats := payer(ctx), wanted
	for _, q := range queues {
		seats = min(seats, q.seats)
	}
	for _, q := range queues {
		if deadline, set := ctx.Value(deadlineKey{}).(time.Time); set {
			late = time.After(time.Until(deadline))
		}
		if err := q.enter(ctx, address, seats, late); err != nil {
			return err
		}
		defer q.leave(address, seats)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return work(seats)
}
