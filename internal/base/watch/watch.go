// Package watch repeats a check in the background.
package watch

import (
	"context"
	"log/slog"
	"time"
)

// Every runs look at each interval until ctx ends. It logs when that starts to fail and when it
// recovers, rather than every attempt. task completes "cannot", as in "reload the signing keys".
func Every(ctx context.Context, interval time.Duration, log *slog.Logger, task string, look func(context.Context) error) {
	for ticks, failing := time.Tick(interval), false; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		err := look(ctx)
		switch {
		case ctx.Err() != nil:
			return
		case err != nil && !failing:
			log.WarnContext(ctx, "cannot "+task, "error", err)
		case err == nil && failing:
			log.InfoContext(ctx, "can "+task+" again")
		}
		failing = err != nil
	}
}
