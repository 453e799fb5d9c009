package bcryptlanes

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// Pool shares comparisons out among workers. A worker's goroutine exists only
// while it has work, so an idle pool costs nothing and needs no closing.
type Pool struct {
	mu      sync.Mutex
	workers []worker
	running atomic.Int64
}

// worker's fields are guarded by the pool's lock.
type worker struct {
	inbox   []*comparison
	load    int // in the inbox or in a lane
	started bool
}

// NewPool returns a pool that keeps at most this many cores busy.
func NewPool(workers int) *Pool { return &Pool{workers: make([]worker, workers)} }

// Compare reports whether password gives hash. As in every bcrypt, bytes past
// the 72nd are not read. A hash of a cost below minCost takes as long as one of
// minCost, whatever the answer.
//
// The pool queues without limit: the caller keeps to Lanes comparisons for each worker.
func (p *Pool) Compare(ctx context.Context, hash Hash, password []byte, minCost int) (bool, error) {
	if hash.cost == 0 {
		return false, errors.New("the hash did not come from Parse")
	}
	c := newComparison(ctx, hash, password, minCost)
	p.assign(c)
	<-c.done // the worker watches ctx
	return c.match && c.err == nil, c.err
}

// assign gives c to the worker that has least to do: a core of its own is faster than a shared one.
func (p *Pool) assign(c *comparison) {
	p.mu.Lock()
	defer p.mu.Unlock()
	w := &p.workers[0]
	for i := range p.workers {
		if p.workers[i].load < w.load {
			w = &p.workers[i]
		}
	}
	w.inbox = append(w.inbox, c)
	w.load++
	if !w.started {
		w.started = true
		go p.work(w)
	}
}

func (p *Pool) work(w *worker) {
	p.running.Add(1)
	defer p.running.Add(-1)
	var pace pacer
	defer pace.poller.close()
	cores := int64(runtime.GOMAXPROCS(0))

	g := new(group)
	var left []*comparison
	for {
		for _, c := range p.exchange(w, left, Lanes-g.n) {
			g.join(c)
		}
		if g.n == 0 {
			return
		}
		if p.running.Load() >= cores { // otherwise cheap requests have a core of their own
			pace.yield()
		}
		left = left[:0]
		for range pace.rounds() {
			if left = g.advance(left); len(left) > 0 {
				break
			}
		}
	}
}

// exchange answers the comparisons that left and takes up to free new ones.
// A worker that is left with nothing is marked as stopped, and must return.
func (p *Pool) exchange(w *worker, left []*comparison, free int) []*comparison {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range left {
		close(c.done)
	}
	w.load -= len(left)
	w.started = w.load > 0
	joining := slices.Clone(w.inbox[:min(free, len(w.inbox))])
	w.inbox = slices.Delete(w.inbox, 0, len(joining))
	return joining
}

// Beside runs other heavy work on the calling goroutine. Meanwhile the workers
// count its core as taken, and give way to cheap requests on its behalf.
func (p *Pool) Beside(work func()) {
	p.running.Add(1)
	defer p.running.Add(-1)
	work()
}
