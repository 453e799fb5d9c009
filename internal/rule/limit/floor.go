package limit

import (
	"context"
	"time"
)

// answerFloor is well above the time that queueing a mail adds to an answer.
const answerFloor = 100 * time.Millisecond

// Unhurried starts a wait that hides how much work an answer took, and so whether an account exists. Call the result to finish it.
func Unhurried(ctx context.Context) (wait func()) {
	floor := time.After(answerFloor)
	return func() {
		select {
		case <-floor:
		case <-ctx.Done():
		}
	}
}
