package ratelimit

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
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
	url    string
	client atomic.Pointer[redisClient]
	log    *slog.Logger
	// retryAt is the Unix time in nanoseconds of the next try, or 0 while Redis is well.
	retryAt atomic.Int64
}

func newRedisCounters(url string, log *slog.Logger) (*redisCounters, error) {
	silenceRedis()
	client, err := newRedisClient(url)
	if err != nil {
		return nil, err
	}
	r := &redisCounters{url: url, log: log}
	r.client.Store(client)
	return r, nil
}

func (r *redisCounters) close() error { return r.client.Load().Close() }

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
	reply, err := r.run(ctx, digest, now, window)
	if err != nil || len(reply) != 2 {
		if r.retryAt.CompareAndSwap(0, nextTry) {
			r.log.WarnContext(ctx, trouble(err)+": counting rate limits in the database", "error", err)
		}
		return 0, time.Time{}, false
	}
	if retryAt != 0 {
		r.retryAt.Store(0)
		r.log.InfoContext(ctx, "Redis is back: counting rate limits there")
	}
	return int(reply[0]), time.UnixMilli(reply[1]), true
}

// run counts. A server that sends the key elsewhere is a node of a cluster, whose client then takes over.
func (r *redisCounters) run(ctx context.Context, digest string, now time.Time, window time.Duration) ([]int64, error) {
	client := r.client.Load()
	reply, err := countScript.Run(ctx, client, []string{redisPrefix + digest}, now.UnixMilli(), window.Milliseconds()).Int64Slice()
	if _, single := client.UniversalClient.(*redis.Client); single && redis.HasErrorPrefix(err, "MOVED ") {
		cluster, err := newClusterClient(r.url)
		if err != nil {
			return nil, fmt.Errorf("it is a cluster, for which %w", err)
		}
		spare := cluster
		if r.client.CompareAndSwap(client, cluster) {
			spare = client
		}
		time.AfterFunc(redisTimeout, func() { _ = spare.Close() }) // when the counts under way have ended
		return r.run(ctx, digest, now, window)
	}
	return reply, err
}
