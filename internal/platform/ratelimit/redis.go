package ratelimit

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"
)

const (
	redisPrefix  = "portero:limit:"
	redisTimeout = 500 * time.Millisecond
	// redisRest is how long a failed Redis is left alone before one request tries it again.
	redisRest = 5 * time.Second
)

// countScript takes now and the window's length in milliseconds. The end is
// stored, not read from the key's TTL, so that it follows the caller's clock.
var countScript = redis.NewScript(`
local now, window = tonumber(ARGV[1]), tonumber(ARGV[2])
local ends = tonumber(redis.call('HGET', KEYS[1], 'ends'))
if ends and ends > now then
	return {redis.call('HINCRBY', KEYS[1], 'count', 1), ends}
end
redis.call('HSET', KEYS[1], 'count', 1, 'ends', now + window)
redis.call('PEXPIRE', KEYS[1], window)
return {1, now + window}`)

// silenceRedis stops the library's own unstructured log: count reports outages.
var silenceRedis = sync.OnceFunc(logging.Disable)

// redisCounters counts in Redis behind a circuit breaker.
type redisCounters struct {
	client *redis.Client
	log    *slog.Logger
	// retryAt is the Unix time in nanoseconds of the next try, or 0 while Redis is well.
	retryAt atomic.Int64
}

func newRedisCounters(url string, log *slog.Logger) (*redisCounters, error) {
	options, err := redis.ParseURL(url)
	if err != nil {
		// The parser's message can quote the password.
		return nil, errors.New("AUTH_REDIS_URL is not a valid redis://, rediss:// or unix:// URL")
	}
	silenceRedis()
	options.ContextTimeoutEnabled = true
	options.DialTimeout = redisTimeout
	options.DialerRetries = 1
	options.MaxRetries = -1 // a retry could count twice, and the database is there to fall back on
	options.DisableIdentity = true
	options.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	return &redisCounters{client: redis.NewClient(options), log: log}, nil
}

// count reports false when the database has to count instead.
func (r *redisCounters) count(ctx context.Context, digest string, now time.Time, window time.Duration) (count int, end time.Time, ok bool) {
	nextTry := now.Add(redisRest).UnixNano()
	retryAt := r.retryAt.Load()
	if retryAt != 0 && (now.UnixNano() < retryAt || !r.retryAt.CompareAndSwap(retryAt, nextTry)) {
		return 0, time.Time{}, false
	}

	// A client that hangs up must not look like a Redis that failed.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), redisTimeout)
	defer cancel()
	reply, err := countScript.Run(ctx, r.client, []string{redisPrefix + digest}, now.UnixMilli(), window.Milliseconds()).Int64Slice()
	if err != nil || len(reply) != 2 {
		if r.retryAt.CompareAndSwap(0, nextTry) {
			r.log.WarnContext(ctx, "Redis is down: counting rate limits in the database", "error", err)
		}
		return 0, time.Time{}, false
	}
	if retryAt != 0 {
		r.retryAt.Store(0)
		r.log.InfoContext(ctx, "Redis is back: counting rate limits there")
	}
	return int(reply[0]), time.UnixMilli(reply[1]), true
}
