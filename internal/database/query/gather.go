package query

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/database"
)

// maxGathered follows the cores: a batch that took every waiting call would leave them idle until it returned.
var maxGathered = min(32, 4*runtime.GOMAXPROCS(0))

// gatherTimeout bounds a batch, which cannot follow any one caller's context.
const gatherTimeout = 8 * time.Second

// errAlone sends each caller of a failed batch to ask alone, so that one's bad value fails no other.
var errAlone = errors.New("ask alone")

// gatherer serves concurrent calls with one trip to the database. Nobody waits for a batch
// to fill: a lone call goes at once, and those that arrive meanwhile go together next. A batch
// always starts after its calls did, so each sees everything that was committed before it.
type gatherer[In, Out any] struct {
	// serve returns one output for each input, in order. It must not wait for a row that another
	// transaction holds, and must change nothing if it fails for any reason but an outage.
	serve func(context.Context, []In) ([]Out, error)

	mu      sync.Mutex
	waiting []*gathered[In, Out]
	running bool
}

type gathered[In, Out any] struct {
	in   In
	gone <-chan struct{}

	done chan struct{}
	out  Out
	err  error
}

func newGatherer[In, Out any](serve func(context.Context, []In) ([]Out, error)) *gatherer[In, Out] {
	return &gatherer[In, Out]{serve: serve}
}

func (g *gatherer[In, Out]) do(ctx context.Context, in In) (Out, error) {
	return g.await(ctx, g.join(ctx, in))
}

func (g *gatherer[In, Out]) join(ctx context.Context, in In) *gathered[In, Out] {
	call := &gathered[In, Out]{in: in, gone: ctx.Done(), done: make(chan struct{}), err: errAlone}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.waiting = append(g.waiting, call); !g.running {
		g.running = true
		go g.run(context.WithoutCancel(ctx))
	}
	return call
}

func (g *gatherer[In, Out]) await(ctx context.Context, call *gathered[In, Out]) (out Out, err error) {
	select {
	case <-call.done:
	case <-ctx.Done():
		return out, ctx.Err()
	}
	if !errors.Is(call.err, errAlone) {
		return call.out, call.err
	}
	outputs, err := g.serve(ctx, []In{call.in})
	if err != nil {
		return out, err
	}
	return outputs[0], nil
}

// run serves batches until nobody is waiting.
func (g *gatherer[In, Out]) run(ctx context.Context) {
	for batch := g.next(); len(batch) > 0; batch = g.next() {
		g.answer(ctx, batch)
		for _, call := range batch {
			close(call.done)
		}
	}
}

func (g *gatherer[In, Out]) next() []*gathered[In, Out] {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.waiting) < maxGathered { // requests that are ready to run may yet join this batch
		g.mu.Unlock()
		runtime.Gosched()
		g.mu.Lock()
	}
	g.waiting = slices.DeleteFunc(g.waiting, func(call *gathered[In, Out]) bool { return isClosed(call.gone) })
	batch := slices.Clone(g.waiting[:min(len(g.waiting), maxGathered)])
	g.waiting, g.running = slices.Delete(g.waiting, 0, len(batch)), len(batch) > 0
	return batch
}

func (g *gatherer[In, Out]) answer(ctx context.Context, batch []*gathered[In, Out]) {
	defer func() { _ = recover() }() // each caller then asks alone, and the one at fault panics in its own request
	inputs := make([]In, len(batch))
	for i, call := range batch {
		inputs[i] = call.in
	}
	ctx, cancel := context.WithTimeout(ctx, gatherTimeout)
	defer cancel()
	outputs, err := g.serve(ctx, inputs)
	if err != nil && len(batch) > 1 && !database.IsUnavailable(err) {
		return
	}
	for i, call := range batch {
		if call.err = err; err == nil {
			call.out = outputs[i]
		}
	}
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}

// placeholders writes n groups of parameters, numbered from $1. Each $ of group becomes the next number.
func placeholders(group string, n int) string {
	var list strings.Builder
	next := 1
	for i := range n {
		if i > 0 {
			list.WriteString(", ")
		}
		for _, character := range []byte(group) {
			list.WriteByte(character)
			if character == '$' {
				list.WriteString(strconv.Itoa(next))
				next++
			}
		}
	}
	return list.String()
}
