package limit_test

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

const most = 3

type fixture struct {
	*limit.Throttle
	time    clock.Adjustable
	reached []uuid.UUID
}

func each(t *testing.T, test func(*testing.T, *fixture)) {
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		box, err := secret.NewBox("a key that is only for these tests")
		if err != nil {
			t.Fatal(err)
		}
		f := &fixture{}
		limiter, err := ratelimit.New(dbtest.Open(t, cfg), box, "", f.time.Now, slog.New(slog.DiscardHandler))
		if err != nil {
			t.Fatal(err)
		}
		f.Throttle = &limit.Throttle{
			Limiter: limiter,
			Limits:  config.Limits{RequestsPerMinute: most, Exempt: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}},
			Reached: func(_ context.Context, _ actor.Actor, account uuid.UUID, _ string) error {
				f.reached = append(f.reached, account)
				return nil
			},
		}
		test(t, f)
	})
}

func from(address string) actor.Actor { return actor.Actor{IP: netip.MustParseAddr(address)} }

// expectServed makes ten tries, of which want must escape the limit.
func expectServed(t *testing.T, what string, want int, try func(i int) error) {
	t.Helper()
	served := 0
	for i := range 10 {
		if !fault.Is(try(i), fault.RateLimitExceeded) {
			served++
		}
	}
	if served != want {
		t.Errorf("%s: %d were served, want %d", what, served, want)
	}
}

func TestLimitsByAddressAndByAccount(t *testing.T) {
	each(t, func(t *testing.T, f *fixture) {
		ctx, stranger, shop, ana := t.Context(), from("198.51.100.1"), from("192.0.2.7"), uuid.New()
		expectServed(t, "one address", most, func(int) error { return f.Take(ctx, stranger, limit.Registration) })
		expectServed(t, "another kind", most, func(int) error { return f.TakeFor(ctx, stranger, limit.OwnChange, uuid.New()) })
		expectServed(t, "one account", most, func(i int) error {
			return f.Take(ctx, actor.Actor{Account: ana, IP: netip.AddrFrom4([4]byte{203, 0, 113, byte(i)})}, limit.OwnChange)
		})
		if len(f.reached) != 3 || f.reached[0] != uuid.Nil || f.reached[2] != ana {
			t.Errorf("reached %v, want two addresses and then the account", f.reached)
		}
		expectServed(t, "an exempt address", 10, func(int) error { return f.Take(ctx, shop, limit.Registration) })
		expectServed(t, "one account there", most, func(int) error { return f.TakeFor(ctx, shop, limit.NewPassword, ana) })
		expectServed(t, "authctl", 10, func(int) error { return f.TakeFor(ctx, actor.Actor{Operator: "root@host"}, limit.NewPassword, ana) })
		f.time.Advance(time.Minute)
		expectServed(t, "a minute later", most, func(int) error { return f.Take(ctx, stranger, limit.Registration) })
	})
}

func TestFailuresCountsOnlyRefusals(t *testing.T) {
	each(t, func(t *testing.T, f *fixture) {
		attempts, wrong := 0, fault.New(fault.Unauthenticated)
		ending := func(address string, outcome error) func(int) error {
			return func(int) error {
				return f.Failures(t.Context(), from(address), limit.Confirmation, func() error { attempts++; return outcome })
			}
		}
		for _, blameless := range []error{nil, fault.New(fault.Unavailable), errors.New("the database is down")} {
			expectServed(t, "no fault of the caller's", 10, ending("198.51.100.1", blameless))
		}
		attempts = 0
		expectServed(t, "refusals", most, ending("198.51.100.1", wrong))
		expectServed(t, "past the limit", 0, ending("198.51.100.1", nil))
		if attempts != most+1 {
			t.Errorf("%d attempts ran, want %d", attempts, most+1)
		}
		expectServed(t, "another address", 10, ending("198.51.100.2", nil))
		expectServed(t, "an exempt address", 10, ending("192.0.2.7", wrong))
	})
}
