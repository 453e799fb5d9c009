package ratelimit

import (
	"sync"
	"time"
)

// generationSize bounds the memory of refusals to about 3 MiB.
const generationSize = 10_000

type refusalKey struct {
	digest string
	max    int
}

// refusals remembers until when a key is refused, so that a flood costs no
// writes. When the newer generation fills up, the older one is dropped; a
// forgotten key costs one more count and is still refused.
type refusals struct {
	mu           sync.RWMutex
	newer, older map[refusalKey]time.Time
}

func (r *refusals) until(key refusalKey, now time.Time) (time.Time, bool) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	end, ok := r.newer[key]
	if !ok {
		end = r.older[key]
	}
	return end, end.After(now)
}

func (r *refusals) remember(key refusalKey, end time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.newer == nil || len(r.newer) >= generationSize {
		r.older, r.newer = r.newer, map[refusalKey]time.Time{}
	}
	r.newer[key] = end
}
