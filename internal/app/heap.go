package app

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// busyHeadroom bounds the memory that a busy service trades for fewer collections.
const busyHeadroom = 16 << 20

// paceCollector spaces garbage collections out while requests pour in. Go collects each time the heap has doubled,
// and Portero's is so small that this would be dozens of times a second. An operator's GOGC is left alone.
func paceCollector(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(heap)
	percent := 100
	for tick := time.Tick(time.Second); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		before := heap[1].Value.Uint64()
		metrics.Read(heap)
		if next := gcPercent(heap[0].Value.Uint64(), heap[1].Value.Uint64()-before); next != percent {
			percent = next
			debug.SetGCPercent(percent)
		}
	}
}

// gcPercent lets the heap grow by what was allocated in the last second, and never by less than Go would.
func gcPercent(live, allocated uint64) int {
	return int(max(100, 100*min(allocated, busyHeadroom)/max(live, 1<<20))) //nolint:gosec // at most 1,600
}
