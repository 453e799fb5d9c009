package api

import (
	"context"
	"time"
)

// Health is a probe's answer.
type Health struct {
	Status string `json:"status" enum:"ok"`
}

const readinessTimeout = 2 * time.Second

func (a *API) mountHealth() {
	const tag = "Health"
	handle(a, route{id: "healthz", pattern: "GET /healthz", tag: tag, wants: public, summary: "Whether the process is alive"},
		func(context.Context, *call, *none) (*body[Health], error) { return reply(Health{Status: "ok"}), nil })
	handle(a, route{
		id: "readyz", pattern: "GET /readyz", tag: tag, wants: public, timeout: readinessTimeout,
		summary: "Whether the database takes writes", details: "Mail and Redis do not count: the service works without them.",
	}, func(ctx context.Context, _ *call, _ *none) (*body[Health], error) {
		return reply(Health{Status: "ok"}), a.Ready(ctx)
	})
}
