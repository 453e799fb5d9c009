package guard

import (
	"hash/maphash"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
)

// verified is what a good token said. It is shared, and only omitted ever changes.
type verified struct {
	token   string
	kid     string
	session uuid.UUID
	user    User
	// omitted is Portero's answer about the roles and permissions that did not fit in the token.
	omitted atomic.Pointer[entitlements]
}

func (v *verified) validAt(now time.Time) bool { return now.Before(v.user.ExpiresAt) }

const seenSlots = 4096 // about 5 MiB when full

// seenTokens remembers signatures only: expiry, key and session are checked at
// every use. A token takes over the slot of any other with the same hash.
type seenTokens struct {
	seed  maphash.Seed
	slots [seenSlots]atomic.Pointer[verified]
}

func newSeenTokens() *seenTokens { return &seenTokens{seed: maphash.MakeSeed()} }

func (s *seenTokens) recall(token string) *verified {
	known := s.slots[maphash.String(s.seed, token)%seenSlots].Load()
	if known == nil || known.token != token {
		return nil
	}
	return known
}

func (s *seenTokens) remember(token string, known *verified) {
	known.token = strings.Clone(token) // or it could keep alive a large message that it is part of
	s.slots[maphash.String(s.seed, token)%seenSlots].Store(known)
}
