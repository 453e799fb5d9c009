package guard

import (
	"maps"
	"sync"
	"time"

	"github.com/google/uuid"
)

const sweepInterval = time.Minute

// denylist is what the feed has told. Nothing leaves it before its tokens have
// expired, whatever a later page says: restoring Portero from a backup brings no
// revoked token back to life here.
type denylist struct {
	limit int

	mu       sync.RWMutex
	sessions map[uuid.UUID]int64 // to the Unix time by which its tokens have expired
	keys     map[string]bool
	// lostUntil is the latest such time among the sessions that did not fit.
	lostUntil int64
	swept     time.Time
}

func newDenylist(limit int) *denylist {
	return &denylist{limit: limit, sessions: map[uuid.UUID]int64{}, keys: map[string]bool{}}
}

// check refuses a revoked token. For another, certain is false if it could
// belong to a session that did not fit.
func (d *denylist) check(token *verified) (certain bool, err error) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	if _, ended := d.sessions[token.session]; ended {
		return true, unauthenticated("the session has ended")
	}
	if d.keys[token.kid] {
		return true, unauthenticated("the token's key has been revoked")
	}
	return token.user.ExpiresAt.Unix() > d.lostUntil, nil
}

// add records a page, and reports whether the list has just begun to overflow.
func (d *denylist) add(news page, now time.Time) (overflowed bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if now.Sub(d.swept) >= sweepInterval {
		d.sweep(now)
	}
	for _, kid := range news.RevokedKeys {
		d.keys[kid] = true
	}
	wasWhole := d.lostUntil <= now.Unix()
	for _, session := range news.Sessions {
		if until, known := d.sessions[session.ID]; known || len(d.sessions) < d.limit {
			d.sessions[session.ID] = max(until, session.Until.Unix())
		} else {
			d.lostUntil = max(d.lostUntil, session.Until.Unix())
		}
	}
	return wasWhole && d.lostUntil > now.Unix()
}

func (d *denylist) sweep(now time.Time) {
	// The margin covers a request that passed the expiry check a moment ago, and a clock that steps back.
	before, cutoff := len(d.sessions), now.Add(-sweepInterval).Unix()
	maps.DeleteFunc(d.sessions, func(_ uuid.UUID, until int64) bool { return until < cutoff })
	if len(d.sessions) < before/2 { // a map keeps its memory after a mass revocation
		d.sessions = maps.Collect(maps.All(d.sessions))
	}
	d.swept = now
}
