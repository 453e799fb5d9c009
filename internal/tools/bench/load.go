package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// load is some connections that each repeat a request.
type load struct {
	connections int
	// pause is the wait between one answer and the next request.
	pause time.Duration
	// send makes one request on the connection with this number.
	send func(c *conn, number int) error
	// mayBeRefused counts a 503, and waits as Retry-After asks, instead of failing.
	mayBeRefused bool
}

type result struct {
	rate     float64
	p50, p99 time.Duration
	slowest  time.Duration
	cpu      time.Duration // for each request answered
	refused  int
}

// drive runs a load for a time. Requests under way at its end are awaited, and count with the time they took.
func (t *target) drive(ctx context.Context, l load, duration time.Duration) (result, error) {
	var mu sync.Mutex
	var all []time.Duration
	var refused atomic.Int64
	workers, ctx := errgroup.WithContext(ctx)
	started, cpuBefore := time.Now(), t.cpu()
	end := started.Add(duration)
	for number := range l.connections {
		workers.Go(func() error {
			c, err := dial(ctx, t.addr)
			if err != nil {
				return err
			}
			defer func() { _ = c.Close() }()
			var own []time.Duration
			for err = c.SetDeadline(end.Add(time.Minute)); err == nil && time.Now().Before(end); err = cmp.Or(err, ctx.Err()) {
				sent, pause := time.Now(), l.pause
				if err = l.send(c, number); err == nil {
					own = append(own, time.Since(sent))
				} else if l.mayBeRefused && errors.Is(err, errBusy) {
					err, pause = nil, min(time.Second, time.Until(end))
					refused.Add(1)
				}
				time.Sleep(pause)
			}
			mu.Lock()
			defer mu.Unlock()
			all = append(all, own...)
			return err
		})
	}
	if err := workers.Wait(); err != nil || len(all) == 0 {
		return result{}, cmp.Or(err, errors.New("no request was answered"))
	}
	slices.Sort(all)
	return result{
		rate: float64(len(all)) / time.Since(started).Seconds(), p50: all[len(all)/2], p99: all[len(all)*99/100], slowest: all[len(all)-1],
		cpu: (t.cpu() - cpuBefore) / time.Duration(len(all)), refused: int(refused.Load()),
	}, nil
}

// median takes each figure's middle value over several runs, and the slowest request of them all.
func median(runs []result) result {
	return result{
		rate: middle(runs, func(r result) float64 { return r.rate }), cpu: middle(runs, func(r result) time.Duration { return r.cpu }),
		p50: middle(runs, func(r result) time.Duration { return r.p50 }), p99: middle(runs, func(r result) time.Duration { return r.p99 }),
		slowest: slices.MaxFunc(runs, func(a, b result) int { return cmp.Compare(a.slowest, b.slowest) }).slowest,
		refused: middle(runs, func(r result) int { return r.refused }),
	}
}

func middle[T cmp.Ordered](runs []result, figure func(result) T) T {
	values := make([]T, len(runs))
	for i, run := range runs {
		values[i] = figure(run)
	}
	slices.Sort(values)
	return values[len(values)/2]
}
