package password

import (
	"context"
	"math/rand/v2"
	"net/netip"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
)

// crowd sends calls through one library seat, each of which works for a second of synctest's time.
type crowd struct {
	*Hasher
	callers sync.WaitGroup

	mu              sync.Mutex
	served, refused string
}

func withCrowd(t *testing.T, queue int, test func(*testing.T, *crowd)) {
	synctest.Test(t, func(t *testing.T) {
		test(t, &crowd{Hasher: hasher(t, config.Passwords{BcryptCost: 4, Workers: 1, Queue: queue})})
	})
}

// send makes one call for each letter, from an address that the letter stands for.
func (c *crowd) send(ctx context.Context, letters string) {
	for _, letter := range []byte(letters) {
		note := func(in *string) { c.mu.Lock(); defer c.mu.Unlock(); *in += string(letter) }
		c.callers.Go(func() {
			err := c.seated(For(ctx, netip.AddrFrom4([4]byte{192, 0, 2, letter})), []*queue{c.library}, 1, func(int) error {
				note(&c.served)
				time.Sleep(time.Second)
				return nil
			})
			if fault.Is(err, fault.Unavailable) {
				note(&c.refused)
			}
		})
		synctest.Wait()
	}
}

func (c *crowd) expect(t *testing.T, served, refused string) {
	t.Helper()
	c.callers.Wait()
	if c.served != served || c.refused != refused {
		t.Errorf("served %q and refused %q, want %q and %q", c.served, c.refused, served, refused)
	}
	if q := c.library; q.taken != 0 || q.waiting != 0 || len(q.lines) != 0 {
		t.Errorf("left over: %d seats, %d calls, %d lines", q.taken, q.waiting, len(q.lines))
	}
}

func TestAddressesTakeTurns(t *testing.T) {
	for _, want := range []struct {
		room                  int
		sent, served, refused string
	}{
		{room: 9, sent: "FFFFFa", served: "FaFFFF"},
		{room: 9, sent: "FFFFGGGa", served: "FGaFGFGF"},
		// With no room left, the longest line gives up its last place, but never its only one.
		{room: 3, sent: "FFFFFab", served: "FabF", refused: "FFF"},
		{room: 3, sent: "FFFFabc", served: "FabF", refused: "FFc"},
		{room: 4, sent: "FFFFFGGG", served: "FGFGF", refused: "FFG"},
	} {
		withCrowd(t, want.room, func(t *testing.T, c *crowd) {
			c.send(t.Context(), want.sent)
			c.expect(t, want.served, want.refused)
		})
	}
}

func TestAFullQueueIsBusyOnlyForWhoFilledIt(t *testing.T) {
	withCrowd(t, 3, func(t *testing.T, c *crowd) {
		c.send(t.Context(), "FFFF")
		for letter, busy := range map[byte]bool{'F': true, 'a': false} {
			if err := c.Busy(For(t.Context(), netip.AddrFrom4([4]byte{192, 0, 2, letter}))); (err != nil) != busy {
				t.Errorf("for %c: %v", letter, err)
			}
		}
		c.expect(t, "FFFF", "")
	})
}

func TestOneSubscribersIPv6AddressesShareALine(t *testing.T) {
	from := func(address string) string { return payer(For(t.Context(), netip.MustParseAddr(address))) }
	if from("2001:db8::1") != from("2001:db8::2") || from("2001:db8::1") == from("2001:db8:0:1::1") {
		t.Error("a line is not a /64")
	}
}

func TestALoginGivesUpRatherThanWaitLong(t *testing.T) {
	withCrowd(t, 0, func(t *testing.T, c *crowd) {
		c.send(c.Promptly(t.Context()), "abcd")
		c.send(t.Context(), "e")
		c.expect(t, "abce", "d")
	})
	withCrowd(t, 0, func(t *testing.T, c *crowd) {
		c.library.burst = 3
		c.send(c.Promptly(t.Context()), "abcde")
		c.expect(t, "abcd", "e")
	})
	withCrowd(t, 9, func(t *testing.T, c *crowd) { // the operator chose the size
		c.send(c.Promptly(t.Context()), "abcd")
		c.expect(t, "abcd", "")
	})
}

func TestSeatsAreNeverOverfilledOrLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, random := &queue{seats: 4, room: 10}, rand.New(rand.NewPCG(1, 2))
		upTo := func(n int) time.Duration { return time.Duration(random.IntN(n)) * time.Millisecond }
		var callers sync.WaitGroup
		var inUse, served atomic.Int64
		for range 2000 {
			address, seats, work, late := strconv.Itoa(random.IntN(5)), 1+random.IntN(2), upTo(10), time.After(upTo(30))
			ctx, cancel := context.WithTimeout(t.Context(), upTo(30))
			callers.Go(func() {
				defer cancel()
				if q.enter(ctx, address, seats, late) != nil {
					return
				}
				if served.Add(1); inUse.Add(int64(seats)) > 4 {
					t.Error("more work than seats")
				}
				time.Sleep(work)
				inUse.Add(-int64(seats))
				q.leave(address, seats)
			})
			time.Sleep(upTo(3))
		}
		callers.Wait()
		if served.Load() < 500 || q.taken != 0 || q.waiting != 0 || len(q.lines) != 0 {
			t.Errorf("%d served; left over: %d seats, %d calls, %d lines", served.Load(), q.taken, q.waiting, len(q.lines))
		}
	})
}
