package ratelimit

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/redistest"
)

func TestDatabaseCountsWhileRedisIsDown(t *testing.T) {
	for name, outage := range map[string]struct{ begin, end func(*redistest.Server) }{
		"killed": {(*redistest.Server).Stop, (*redistest.Server).Start},
		"frozen": {(*redistest.Server).Freeze, (*redistest.Server).Thaw},
	} {
		t.Run(name, func(t *testing.T) {
			server := redistest.New(t)
			c := newCluster(t, dbtest.SQLite(t), server.URL())
			limiter := c.instance()
			c.expect(limiter, login, "before", allowed)

			outage.begin(server)
			c.expect(limiter, login, "during", allowed, allowed, allowed, Verdict{FirstRefusal: true, RetryAfter: time.Minute})
			c.expect(c.instance(), login, "on an instance that starts now", allowed)
			c.advance(redisRest)
			c.expect(limiter, login, "at a try that fails", allowed)

			outage.end(server)
			c.expect(limiter, login, "while Redis is left alone", allowed)
			c.advance(redisRest)
			c.expect(limiter, login, "after", allowed, allowed)
			if hits := c.storedHits(); hits != "7" {
				t.Errorf("the database counted %s uses, want 7", hits)
			}
		})
	}
}

func TestRedisKeysExpireAndHideTheirSubject(t *testing.T) {
	c := newCluster(t, dbtest.SQLite(t), redistest.New(t).URL())
	limiter := c.instance()
	c.expect(limiter, login, "ana@example.com", allowed, allowed)
	keys := limiter.redis.(*redisCounters).client.Load().Keys(t.Context(), "*").Val()
	if len(keys) != 1 || strings.Contains(keys[0], "ana@") {
		t.Fatalf("keys = %q", keys)
	}
	if ttl := limiter.redis.(*redisCounters).client.Load().PTTL(t.Context(), keys[0]).Val(); ttl <= 0 || ttl > login.Window {
		t.Errorf("TTL = %s", ttl)
	}
}

func TestClientThatHangsUpIsNoOutage(t *testing.T) {
	limiter := newCluster(t, dbtest.SQLite(t), redistest.New(t).URL()).instance()
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := limiter.Take(gone, login, "ana"); err != nil || limiter.redis.(*redisCounters).retryAt.Load() != 0 {
		t.Errorf("Redis is taken to be down: %v", err)
	}
}

func TestBadRedisURLKeepsItsPassword(t *testing.T) {
	_, err := New(nil, nil, "redis://user:hunter2@127.0.0.1:port", clock.System, slog.Default())
	if err == nil || strings.Contains(err.Error(), "hunter2") || !strings.Contains(err.Error(), "AUTH_REDIS_URL") {
		t.Errorf("error = %v", err)
	}
}
