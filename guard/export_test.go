package guard

import "hash/maphash"

// Forget makes the next verification of token a first one.
func (g *Guard) Forget(token string) {
	g.seen.slots[maphash.String(g.seen.seed, token)%seenSlots].Store(nil)
}
