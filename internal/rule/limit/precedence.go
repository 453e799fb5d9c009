package limit

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// floodPerSecond is more requests than the browsers of one household or office send.
const floodPerSecond = 50

// Precedence keeps a flood of requests that are cheap, or refused, from taking the cores that
// another address's login needs. The flood waits until the login ends, and nothing is refused.
type Precedence struct {
	Throttle *Throttle
	// HashTime is how long a password takes to verify on a quiet machine, and Seats how many are verified at once.
	HashTime func() time.Duration
	Seats    int

	mu     sync.Mutex
	logins []*login // oldest first
	// These count requests by address, so that a flood is known before a login starts.
	thisSecond, lastSecond map[string]int
	secondEnds             time.Time
}

type login struct {
	address string
	overdue time.Time
	ended   chan struct{}
}

// Claim gives a login precedence until the result is called.
func (p *Precedence) Claim(by actor.Actor) (release func()) {
	own := &login{address: ratelimit.AddressKey(by.IP), overdue: time.Now().Add(p.HashTime() * 5 / 4), ended: make(chan struct{})}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.logins = append(p.logins, own)
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.logins = slices.DeleteFunc(p.logins, func(other *login) bool { return other == own })
		close(own.ended)
	}
}

// Serve wraps every request. serve reports whether it told the caller to come back later.
//
// What is served may be an honest server's traffic, so it waits only for a login that is overdue,
// which none is while the cores suffice. What is turned away loses nothing by waiting.
func (p *Precedence) Serve(ctx context.Context, by actor.Actor, serve func() (turnedAway bool)) {
	first, others := p.competing(by)
	// Logins that queue are late because of one another.
	if first != nil && time.Now().After(first.overdue) && others <= p.Seats && !p.Throttle.Exempt(by) {
		p.await(ctx, first)
	}
	if serve() && first != nil {
		p.await(ctx, first)
	}
}

func (p *Precedence) await(ctx context.Context, l *login) {
	select {
	case <-l.ended:
	case <-ctx.Done():
	case <-time.After(2 * p.HashTime()):
	}
}

// competing counts a request. If it is one of a flood, it returns the oldest login of the other addresses, and how many they have.
func (p *Precedence) competing(by actor.Actor) (first *login, others int) {
	now, address := time.Now(), ratelimit.AddressKey(by.IP)
	p.mu.Lock()
	defer p.mu.Unlock()
	if over := now.Sub(p.secondEnds); over > 0 {
		if over > time.Second {
			p.thisSecond = nil
		}
		p.lastSecond, p.thisSecond, p.secondEnds = p.thisSecond, map[string]int{}, now.Add(time.Second)
	}
	if p.thisSecond[address]++; max(p.thisSecond[address], p.lastSecond[address]) <= floodPerSecond {
		return nil, 0
	}
	for _, l := range p.logins {
		if l.address != address {
			first, others = cmp.Or(first, l), others+1
		}
	}
	return first, others
}
