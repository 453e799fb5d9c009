// Package limit bounds how often one address and one account may cause a hash, a mail or
// a log row. A use case asks before it pays the cost, and outside any transaction.
package limit

import (
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// Throttle applies the limits, which all instances share. It never refuses authctl.
type Throttle struct {
	Limiter *ratelimit.Limiter
	Limits  config.Limits
	// Reached records that an account's limit was reached, or with uuid.Nil that of the caller's
	// address. It is called once a window: a flood that filled the log would be an attack of its own.
	Reached func(ctx context.Context, by actor.Actor, account uuid.UUID, kind string) error
}

// Take counts one use by the caller's address and, if they are signed in, by their account.
func (t *Throttle) Take(ctx context.Context, by actor.Actor, kind Kind) error {
	return t.TakeFor(ctx, by, kind, by.ID())
}

// TakeFor is Take for a caller who holds a live token of an account, such as a mailed link.
func (t *Throttle) TakeFor(ctx context.Context, by actor.Actor, kind Kind, account uuid.UUID) error {
	if !t.Exempt(by) && (account == uuid.Nil || !kind.accountFirst) {
		if err := t.count(ctx, by, kind, uuid.Nil); err != nil {
			return err
		}
	}
	if account == uuid.Nil || kind.addressOnly || !by.IP.IsValid() {
		return nil
	}
	return t.count(ctx, by, kind, account)
}

// Failures runs attempt, and counts it by address only if it is refused. A success costs no
// I/O, so this suits a route that one server calls for thousands of people. An address past the
// limit is refused without the attempt: leave out of it what honest callers fail at too.
func (t *Throttle) Failures(ctx context.Context, by actor.Actor, kind Kind, attempt func() error) error {
	if t.Exempt(by) {
		return attempt()
	}
	if err := t.Limiter.Refused(kind.rule(t.Limits), ratelimit.AddressKey(by.IP)); err != nil {
		return err
	}
	err := attempt()
	if refusal, refused := fault.As(err); !refused || refusal.Code == fault.Unavailable {
		return err
	}
	return cmp.Or(t.count(ctx, by, kind, uuid.Nil), err)
}

// Exempt reports whether the caller is free of the limits by address.
func (t *Throttle) Exempt(by actor.Actor) bool {
	return !by.IP.IsValid() || slices.ContainsFunc(t.Limits.Exempt, func(network netip.Prefix) bool { return network.Contains(by.IP) })
}

func (t *Throttle) count(ctx context.Context, by actor.Actor, kind Kind, account uuid.UUID) error {
	key := ratelimit.AddressKey(by.IP)
	if account != uuid.Nil {
		key = account.String()
	}
	verdict, err := t.Limiter.Take(ctx, kind.rule(t.Limits), key)
	if err == nil && verdict.FirstRefusal {
		err = t.Reached(ctx, by, account, kind.name)
	}
	return cmp.Or(err, verdict.Err())
}
