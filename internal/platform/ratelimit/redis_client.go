package ratelimit

import (
	"errors"
	"net/url"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// errRedisURL stands in for the parsers' messages, which can quote the password.
var errRedisURL = errors.New("AUTH_REDIS_URL is not a valid redis://, rediss:// or unix:// URL, or has an unknown option")

// No client retries: that could count twice, and the database is there to fall back on.
const noRetries = -1

// redisClient is a client of any kind of installation.
type redisClient struct{ redis.UniversalClient }

// newRedisClient tells Sentinel by its master_name, and a cluster by its further addresses.
func newRedisClient(address string) (*redisClient, error) {
	parsed, err := url.Parse(address)
	switch {
	case err != nil:
		return nil, errRedisURL
	case parsed.Query().Has("master_name"):
		return newSentinelClient(address)
	case parsed.Query().Has("addr"):
		return newClusterClient(address)
	}
	o, err := redis.ParseURL(address)
	if err != nil {
		return nil, errRedisURL
	}
	o.ContextTimeoutEnabled, o.DialTimeout, o.DialerRetries, o.MaxRetries, o.DisableIdentity = true, redisTimeout, 1, noRetries, true
	o.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	return &redisClient{redis.NewClient(o)}, nil
}

func newSentinelClient(address string) (*redisClient, error) {
	o, err := redis.ParseFailoverURL(address)
	if err != nil || o.MasterName == "" {
		return nil, errRedisURL
	}
	if o.RouteByLatency || o.RouteRandomly || o.ReplicaOnly {
		return nil, errors.New("AUTH_REDIS_URL asks for replicas, which cannot count")
	}
	o.ContextTimeoutEnabled, o.DialTimeout, o.DialerRetries, o.MaxRetries, o.DisableIdentity = true, redisTimeout, 1, noRetries, true
	return &redisClient{redis.NewFailoverClient(o)}, nil
}

func newClusterClient(address string) (*redisClient, error) {
	o, err := redis.ParseClusterURL(address)
	if err != nil {
		return nil, errRedisURL
	}
	o.ContextTimeoutEnabled, o.DialTimeout, o.DialerRetries, o.MaxRetries, o.DisableIdentity = true, redisTimeout, 1, noRetries, true
	o.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
	return &redisClient{redis.NewClusterClient(o)}, nil
}

// trouble tells an outage from a Redis that is up and needs other settings.
func trouble(err error) string {
	if _, answered := errors.AsType[redis.Error](err); !answered {
		return "Redis is down"
	}
	switch {
	case errors.Is(err, redis.Nil): // the script never answers so
		return "Sentinel knows no master by the master_name in AUTH_REDIS_URL"
	case redis.HasErrorPrefix(err, "unknown command 'sentinel'"):
		return "Redis is no Sentinel (name one, or take master_name out of AUTH_REDIS_URL)"
	case redis.HasErrorPrefix(err, "unknown command"):
		return "Redis runs no scripts (for a Sentinel, add master_name to AUTH_REDIS_URL)"
	}
	return "Redis refuses to count"
}
