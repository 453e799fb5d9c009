package audit

import (
	"sync"
	"time"

	"github.com/portero-auth/portero/internal/platform/ratelimit"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// The log cannot be trimmed, so strangers must not be able to fill it. A failure that concerns no
// account, such as a made-up token, is recorded this often for each address at each instance.
const (
	strayRowsPerMinute = 60
	maxStrayAddresses  = 10_000
)

// strays counts those failures in the current minute. The zero value is ready.
type strays struct {
	mu     sync.Mutex
	minute time.Time
	counts map[string]int
}

// flooding reports whether an entry is one too many. Logins are exempt: they have a limit of their own.
func (s *strays) flooding(by actor.Actor, entry Entry, now time.Time) bool {
	if entry.Failure == "" || entry.Account != nil || !by.IP.IsValid() || entry.Type == Login || entry.Type == AddressBlock {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if minute := now.Truncate(time.Minute); !minute.Equal(s.minute) || len(s.counts) >= maxStrayAddresses {
		s.minute, s.counts = minute, map[string]int{}
	}
	address := ratelimit.AddressKey(by.IP)
	s.counts[address]++
	return s.counts[address] > strayRowsPerMinute
}
