package ratelimit

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"time"
)

// ProbeRedis counts once in Redis, as a limit would, under a key that expires at once. Its error holds no password.
func ProbeRedis(ctx context.Context, address string) error {
	counters, err := newRedisCounters(address, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer func() { _ = counters.close() }()
	if _, err = counters.run(ctx, "probe", time.Now(), time.Millisecond); err == nil {
		return nil
	}
	// A server quotes the arguments of a command that it does not know, which may be AUTH.
	said, _, _ := strings.Cut(err.Error(), ", with args beginning with")
	return errors.New(trouble(err) + ": " + said)
}
