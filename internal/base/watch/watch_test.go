package watch

import (
	"context"
	"errors"
	"log/slog"
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestAnOutageIsLoggedWhenItStartsAndWhenItEnds(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	down := errors.New("down")
	outcomes := []error{nil, down, down, down, nil, nil}
	var logged strings.Builder
	Every(ctx, time.Millisecond, slog.New(slog.NewTextHandler(&logged, nil)), "look", func(context.Context) (err error) {
		if len(outcomes) == 0 {
			stop()
			return ctx.Err()
		}
		err, outcomes = outcomes[0], outcomes[1:]
		return err
	})
	if !regexp.MustCompile(`^.*"cannot look" error=down\n.*"can look again"\n$`).MatchString(logged.String()) {
		t.Errorf("the log is:\n%s", logged.String())
	}
}
