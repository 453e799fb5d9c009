package token

import (
	"hash/maphash"
	"slices"
	"sync/atomic"
)

// tokenCache spares a client's later requests the RSA verification. A token has
// one slot, which the next token that falls there takes over: no lock, no
// sweeping, and at most about 5 MiB.
type tokenCache struct {
	seed  maphash.Seed
	slots [4096]atomic.Pointer[verifiedToken]
}

// verifiedToken holds only while it has not expired and its key is published.
type verifiedToken struct {
	raw    string
	kid    string
	access Access
}

func (v *verifiedToken) copyAccess() Access {
	access := v.access
	access.Methods, access.Roles, access.Permissions = slices.Clone(access.Methods), slices.Clone(access.Roles), slices.Clone(access.Permissions)
	return access
}

func newTokenCache() *tokenCache { return &tokenCache{seed: maphash.MakeSeed()} }

func (c *tokenCache) slot(raw string) *atomic.Pointer[verifiedToken] {
	return &c.slots[maphash.String(c.seed, raw)%uint64(len(c.slots))]
}

func (c *tokenCache) get(raw string) *verifiedToken {
	if seen := c.slot(raw).Load(); seen != nil && seen.raw == raw {
		return seen
	}
	return nil
}

func (c *tokenCache) put(seen *verifiedToken) { c.slot(seen.raw).Store(seen) }
