// Package ratelimit counts requests in fixed windows, shared by every instance.
// A window opens at a key's first use. Counters live in Redis when there is
// one, and in the database when there is none or while it is down.
package ratelimit

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"time"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/secret"
)

// Rule allows Max uses of a key in each Window. Rules with different names count apart.
type Rule struct {
	Name   string
	Max    int
	Window time.Duration
}

// Verdict is the answer to one use.
type Verdict struct {
	Allowed bool
	// FirstRefusal is true for one caller a window across all instances, so that
	// a flood leaves one audit row.
	FirstRefusal bool
	// RetryAfter is what remains of the window, when the use is refused.
	RetryAfter time.Duration
}

// Err is nil for an allowed use, and otherwise the refusal to show.
func (v Verdict) Err() error {
	if v.Allowed {
		return nil
	}
	return fault.Retry(fault.RateLimitExceeded, v.RetryAfter)
}

// Limiter applies rules. It is safe for concurrent use.
type Limiter struct {
	db      *database.DB
	box     *secret.Box
	clock   clock.Clock
	redis   sharedCounters // nil without Redis
	refused refusals
}

// sharedCounters keeps go-redis's types out of Limiter's. With them there, every package that
// can reach a Limiter compiles 3,000 of their generic wrappers again, which doubles a build.
type sharedCounters interface {
	count(ctx context.Context, digest string, now time.Time, window time.Duration) (count int, end time.Time, ok bool)
	close() error
}

// New does no I/O: a Redis that is down does not stop the start. redisURL may be empty.
func New(db *database.DB, box *secret.Box, redisURL string, clk clock.Clock, log *slog.Logger) (*Limiter, error) {
	limiter := &Limiter{db: db, box: box, clock: clk}
	if redisURL != "" {
		var err error
		if limiter.redis, err = newRedisCounters(redisURL, log); err != nil {
			return nil, err
		}
	}
	return limiter, nil
}

// Close closes the connections to Redis.
func (l *Limiter) Close() error {
	if l.redis == nil {
		return nil
	}
	return l.redis.close()
}

// Take counts one use of key. It must not be called inside a transaction.
func (l *Limiter) Take(ctx context.Context, rule Rule, key string) (Verdict, error) {
	now := l.clock.Now()
	memo := l.keyOf(rule, key)
	if end, ok := l.refused.until(memo, now); ok {
		return Verdict{RetryAfter: end.Sub(now)}, nil
	}

	count, end, err := l.count(ctx, memo.digest, now, rule.Window)
	if err != nil {
		return Verdict{}, fmt.Errorf("count the %s rate limit: %w", rule.Name, err)
	}
	if count <= rule.Max {
		return Verdict{Allowed: true}, nil
	}
	l.refused.remember(memo, end)
	// A parallel use may have opened the window an instant after now was read.
	return Verdict{FirstRefusal: count == rule.Max+1, RetryAfter: min(end.Sub(now), rule.Window)}, nil
}

// Refused returns the refusal of a key that this instance has seen go past the limit, or nil. It does no I/O.
func (l *Limiter) Refused(rule Rule, key string) error {
	now := l.clock.Now()
	end, refused := l.refused.until(l.keyOf(rule, key), now)
	return Verdict{Allowed: !refused, RetryAfter: end.Sub(now)}.Err()
}

// keyOf holds the maximum too, so that raising a limit takes effect at once.
func (l *Limiter) keyOf(rule Rule, key string) refusalKey {
	return refusalKey{digest: l.box.Digest("rate limit "+rule.Name, key), max: rule.Max}
}

func (l *Limiter) count(ctx context.Context, digest string, now time.Time, window time.Duration) (int, time.Time, error) {
	if l.redis != nil {
		if count, end, ok := l.redis.count(ctx, digest, now, window); ok {
			return count, end, nil
		}
	}
	return query.CountHit(ctx, l.db, digest, now, window)
}

const purgeBatch = 500

// Purge deletes the database's ended windows and returns how many. Redis expires its own.
func (l *Limiter) Purge(ctx context.Context) (int, error) {
	now, total := l.clock.Now(), 0
	for {
		deleted, err := query.DeleteEndedCounters(ctx, l.db, now, purgeBatch)
		total += deleted
		if err != nil {
			return total, fmt.Errorf("purge rate limits: %w", err)
		}
		if deleted < purgeBatch {
			return total, nil
		}
	}
}

// AddressKey is the key for a client's address. An IPv6 client counts by its
// /64, since one subscriber can use every address in it.
func AddressKey(addr netip.Addr) string {
	if addr = addr.Unmap(); addr.Is6() {
		return netip.PrefixFrom(addr, 64).Masked().String()
	}
	return addr.String()
}
