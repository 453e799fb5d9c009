package password

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
)

// retryAfter is about the time in which a full queue of the default size gets through its work.
const retryAfter = 2 * time.Second

// queue bounds how much work runs and how much waits. Addresses take turns at the seats, so however
// much one has queued, another waits for one seat to come free. A call is seated once, before any
// hashing: were it refused halfway, the refusal could reveal a wrong guess without its being counted.
type queue struct {
	seats, room int
	// Behind fewer than burst others a call is never late: a slow machine is no overload.
	burst int

	mu             sync.Mutex
	taken, waiting int
	lines          []*line // in the order of their turns
}

// line is the calls that one address has waiting, oldest first. It is never empty.
type line struct {
	address string
	calls   []*call
}

type call struct {
	seats   int
	outcome chan error // nil once seated
}

// enter waits for seats, which leave gives back. It gives up when ctx ends or late fires.
func (q *queue) enter(ctx context.Context, address string, seats int, late <-chan time.Time) (err error) {
	c := &call{seats: seats, outcome: make(chan error, 1)}
	if q.length() < q.burst {
		late = nil
	}
	if err := q.join(address, c); err != nil {
		return err
	}
	select {
	case err := <-c.outcome:
		return err
	case <-ctx.Done():
		err = ctx.Err()
	case <-late:
		err = overloaded()
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(c.outcome) > 0 {
		return <-c.outcome
	}
	q.remove(q.lines[q.find(address)], c)
	q.seat()
	return err
}

func (q *queue) join(address string, c *call) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.full(address) {
		return overloaded()
	}
	if q.waiting >= q.room {
		longest := q.longest()
		last := longest.calls[len(longest.calls)-1]
		q.remove(longest, last)
		last.outcome <- overloaded()
	}
	if at := q.find(address); at >= 0 {
		q.lines[at].calls = append(q.lines[at].calls, c)
	} else {
		q.lines = append(q.lines, &line{address: address, calls: []*call{c}})
	}
	q.waiting++
	q.seat()
	return nil
}

func (q *queue) leave(address string, seats int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.taken -= seats
	q.endTurn(address) // whoever came while it worked goes before its next call
	q.seat()
}

// refusal is what enter would answer at once, or nil.
func (q *queue) refusal(address string) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.full(address) {
		return overloaded()
	}
	return nil
}

func (q *queue) length() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.waiting
}

// full is true when there is no room, and no address has so much more of it that it should give up a place.
func (q *queue) full(address string) bool {
	if q.waiting < q.room {
		return false
	}
	wanted := 1
	if at := q.find(address); at >= 0 {
		wanted += len(q.lines[at].calls)
	}
	return len(q.longest().calls) <= wanted
}

func (q *queue) seat() {
	for len(q.lines) > 0 && q.taken+q.lines[0].calls[0].seats <= q.seats {
		first := q.lines[0]
		c := first.calls[0]
		q.remove(first, c)
		q.endTurn(first.address)
		q.taken += c.seats
		c.outcome <- nil
	}
}

func (q *queue) endTurn(address string) {
	if at := q.find(address); at >= 0 {
		served := q.lines[at]
		q.lines = append(slices.Delete(q.lines, at, at+1), served)
	}
}

func (q *queue) remove(from *line, c *call) {
	q.waiting--
	if from.calls = slices.DeleteFunc(from.calls, func(other *call) bool { return other == c }); len(from.calls) == 0 {
		q.lines = slices.DeleteFunc(q.lines, func(other *line) bool { return other == from })
	}
}

func (q *queue) find(address string) int {
	return slices.IndexFunc(q.lines, func(l *line) bool { return l.address == address })
}

func (q *queue) longest() *line {
	return slices.MaxFunc(q.lines, func(a, b *line) int { return len(a.calls) - len(b.calls) })
}

func overloaded() error { return fault.Retry(fault.Unavailable, retryAfter) }
