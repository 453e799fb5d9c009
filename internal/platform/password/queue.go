package password

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
)

// retryAfter is about the time in which a full queue of the default size gets through half its work.
const retryAfter = 2 * time.Second

// queue bounds how much work runs, and how much waits its turn in order of arrival.
//
// A call is admitted once, before any hashing. Were it refused halfway, the
// refusal would reveal a wrong guess without its being counted.
type queue struct {
	seats             chan struct{}
	limit             int64
	admitted, waiting atomic.Int64
}

func newQueue(seats, waiting int) *queue {
	return &queue{seats: make(chan struct{}, seats), limit: int64(seats + waiting)}
}

// admit takes a place, which leave gives back, or refuses at once.
func (q *queue) admit() error {
	for {
		admitted := q.admitted.Load()
		if admitted >= q.limit {
			return overloaded()
		}
		if q.admitted.CompareAndSwap(admitted, admitted+1) {
			return nil
		}
	}
}

func (q *queue) leave() { q.admitted.Add(-1) }

// run waits for a seat and does the work, unless the client goes away first.
func (q *queue) run(ctx context.Context, work func() error) error {
	q.waiting.Add(1)
	select {
	case q.seats <- struct{}{}:
		defer func() { <-q.seats }()
	case <-ctx.Done():
	}
	q.waiting.Add(-1)
	if err := ctx.Err(); err != nil {
		return err
	}
	return work()
}

func overloaded() error { return fault.Retry(fault.Unavailable, retryAfter) }
