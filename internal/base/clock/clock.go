// Package clock injects time, so that no test sleeps to reach an expiry.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock tells the time.
type Clock func() time.Time

// System is the machine's clock.
func System() time.Time { return time.Now() }

// Now is the current time in UTC, cut to the microseconds that PostgreSQL
// keeps, so that a stored time equals the one that was written.
func (c Clock) Now() time.Time { return c().UTC().Truncate(time.Microsecond) }

// Adjustable runs with the machine's clock and can be pushed ahead of it.
// Its Now method is a Clock.
type Adjustable struct{ ahead atomic.Int64 }

// Now is the machine's time plus everything passed to Advance.
func (a *Adjustable) Now() time.Time { return time.Now().Add(time.Duration(a.ahead.Load())) }

// Advance moves the clock by d.
func (a *Adjustable) Advance(d time.Duration) { a.ahead.Add(int64(d)) }
