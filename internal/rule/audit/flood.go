package audit

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/rule/actor"
)

const (
	// strayRowsPerMinute bounds failures that concern no account, such as made-up tokens, even from an exempt address.
	strayRowsPerMinute = 60
	maxTallied         = 20_000
)

// LimitReached records that an account has reached a limit, or with uuid.Nil that the caller's address has.
func (l *Log) LimitReached(ctx context.Context, by actor.Actor, id uuid.UUID, kind string) (err error) {
	entry := Entry{Type: AddressBlock, Meta: Metadata{Action: kind}}.Failed(fault.RateLimitExceeded, "Límite de intentos por IP")
	if id == uuid.Nil {
		by.Account = uuid.Nil // the address may be many people's
	} else {
		entry.Type, entry.Cause = SuspiciousActivity, "Límite de intentos por cuenta"
		if entry.Account, err = l.DB.CuentaUsuario.Get(ctx, id); ent.MaskNotFound(err) != nil {
			return err
		}
	}
	return l.RecordAlone(ctx, by, entry)
}

// flooding reports whether a failure is one too many for its address or its account. The log cannot be
// trimmed, so nobody may fill it with what is free to repeat, such as a dead token. Only the row is left
// out: the caller gets the true answer, and whoever shares their address is served.
func (l *Log) flooding(by actor.Actor, entry Entry) bool {
	// Alarms and wrong guesses have limits of their own, and no noise may hide one.
	if entry.Failure == "" || !by.IP.IsValid() ||
		entry.Type == AddressBlock || entry.Type == SuspiciousActivity || entry.Failure == fault.InvalidCredentials {
		return false
	}
	now, most := l.Clock.Now(), l.Throttle.Limits.RequestsPerMinute
	address := failureKey{who: ratelimit.AddressKey(by.IP), kind: entry.Type}
	if !l.Throttle.Exempt(by) && l.byAddress.add(address, now) > most {
		return true
	}
	account := failureKey{who: text.EmailKey(entry.Attempted), kind: entry.Type, code: entry.Failure}
	if entry.Account != nil {
		account.who = entry.Account.ID.String()
	} else if l.strays.add(failureKey{who: address.who}, now) > strayRowsPerMinute {
		return true
	}
	return account.who != "" && l.byAccount.add(account, now) > most
}

// failureKey keeps kinds of failure apart, so that a flood of one hides no other.
type failureKey struct {
	who  string
	kind Type
	code fault.Code
}

// tally counts for a minute from a key's first use. It is each instance's own, since a
// count in the database would roll back or wait with the transaction. The zero value is ready.
type tally struct {
	mu      sync.Mutex
	minutes map[failureKey]minute
}

type minute struct {
	end   time.Time
	count int
}

func (t *tally) add(key failureKey, now time.Time) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.minutes == nil || len(t.minutes) >= maxTallied {
		t.minutes = map[failureKey]minute{}
	}
	current := t.minutes[key]
	if !current.end.After(now) {
		current = minute{end: now.Add(time.Minute)}
	}
	current.count++
	t.minutes[key] = current
	return current.count
}
