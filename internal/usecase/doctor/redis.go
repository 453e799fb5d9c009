package doctor

import (
	"context"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
)

func (e *exam) redis(ctx context.Context) ([]finding.Finding, error) {
	if e.cfg.Limits.RedisURL == "" {
		return only(fine("none is set, so the database counts the rate limits"))
	}
	if err := ratelimit.ProbeRedis(ctx, e.cfg.Limits.RedisURL); err != nil {
		return only(broken(err.Error(), "check the server and AUTH_REDIS_URL, or unset it: the database can count instead"))
	}
	return only(fine("it counts"))
}
