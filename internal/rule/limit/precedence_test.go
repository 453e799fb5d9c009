package limit_test

import (
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/limit"
)

func TestOnlyAFloodGivesWayToALogin(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const hashTime = 100 * time.Millisecond
		const served, turnedAway = false, true
		p := &limit.Precedence{
			Throttle: &limit.Throttle{Limits: config.Limits{Exempt: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}}},
			HashTime: func() time.Duration { return hashTime }, Seats: 2,
		}
		ana, flood, visitor, shop := from("203.0.113.1"), from("198.51.100.1"), from("198.51.100.2"), from("192.0.2.7")
		expectWait := func(what string, by actor.Actor, requests int, outcome bool, want time.Duration) {
			t.Helper()
			started := time.Now()
			for range requests {
				p.Serve(t.Context(), by, func() bool { return outcome })
			}
			if got := time.Since(started); got != want {
				t.Errorf("%s: waited %v, want %v", what, got, want)
			}
		}
		expectWait("with no login", flood, 1000, turnedAway, 0)
		release := p.Claim(ana)
		expectWait("with a login on time", flood, 1, served, 0)
		expectWait("turned away, for a login that is stuck", flood, 1, turnedAway, 2*hashTime)

		expectWait("a browser", visitor, 20, turnedAway, 0)
		expectWait("the login's own address", ana, 1000, turnedAway, 0)
		expectWait("an exempt address", shop, 1000, served, 0)
		expectWait("an exempt address, turned away", shop, 1, turnedAway, 2*hashTime)
		second, third := p.Claim(visitor), p.Claim(shop)
		expectWait("in a rush of logins", flood, 1000, served, 0)
		second()
		third()
		time.AfterFunc(hashTime/2, release)
		expectWait("until an overdue login ends", flood, 1000, served, hashTime/2)

		defer p.Claim(ana)()
		time.Sleep(3 * time.Second)
		expectWait("once it has calmed down", flood, 20, turnedAway, 0)
	})
}
