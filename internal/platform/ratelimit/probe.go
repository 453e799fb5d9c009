package ratelimit

import (
	"context"
	"errors"
	"log/slog"
	"strconv"
	"strings"
	"time"
)

// probeKeys is enough keys to reach every master of a cluster, each of which holds a share of them.
const probeKeys = 32

// ProbeRedis counts in Redis, as a limit would, under keys that expire at once. Its error holds no password.
func ProbeRedis(ctx context.Context, address string) error {
	counters, err := newRedisCounters(address, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer func() { _ = counters.close() }()
	for i := range probeKeys {
		if _, err := counters.run(ctx, "probe-"+strconv.Itoa(i), time.Now(), time.Millisecond); err != nil {
			// A server quotes the arguments of a command that it does not know, which may be AUTH.
			said, _, _ := strings.Cut(err.Error(), ", with args beginning with")
			return errors.New(trouble(err) + ": " + said)
		}
	}
	return nil
}
