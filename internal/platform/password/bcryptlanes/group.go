package bcryptlanes

import (
	"context"
	"crypto/subtle"
	"encoding/binary"
)

// Lanes is how many comparisons one worker advances together.
const Lanes = 4

// comparison is one caller's question, and its answer once done is closed.
type comparison struct {
	ctx       context.Context
	hash      Hash
	key, salt keyWords
	// rounds is more than the hash asks for when the work is padded.
	round, rounds uint64

	match bool
	err   error
	done  chan struct{}
}

func newComparison(ctx context.Context, hash Hash, password []byte, minCost int) *comparison {
	c := &comparison{ctx: ctx, hash: hash, rounds: 1 << max(hash.cost, minCost), done: make(chan struct{})}
	c.key.repeat(password, len(password)+1) // bcrypt's key ends with a NUL
	c.salt.repeat(hash.salt[:], saltSize)
	return c
}

// group is the comparisons that one core advances together. They fill the first
// n lanes, and comparisons[i] owns states[i].
type group struct {
	states      [Lanes]state
	comparisons [Lanes]*comparison
	n           int
}

// join starts c in the first free lane.
func (g *group) join(c *comparison) {
	s := &g.states[g.n]
	*s = *initialState()
	s.mix(&c.key)
	s.refillSalted(&c.salt)
	g.comparisons[g.n] = c
	g.n++
}

// advance takes every lane through one of bcrypt's rounds. It appends to left
// the comparisons that finished or were cancelled, whose lanes are free again.
func (g *group) advance(left []*comparison) []*comparison {
	active := g.comparisons[:g.n]
	for i, c := range active {
		g.states[i].mix(&c.key)
	}
	refill(&g.states, g.n)
	for i, c := range active {
		g.states[i].mix(&c.salt)
	}
	refill(&g.states, g.n)

	// Backwards, because leave moves the last lane into the gap.
	for i := g.n - 1; i >= 0; i-- {
		c := g.comparisons[i]
		c.round++
		if c.round == 1<<c.hash.cost {
			c.match = g.states[i].yields(&c.hash.digest)
		}
		if c.err = c.ctx.Err(); c.err != nil || c.round == c.rounds {
			g.leave(i)
			left = append(left, c)
		}
	}
	return left
}

// leave frees a lane and wipes what was derived from its password.
func (g *group) leave(i int) {
	g.comparisons[i].key = keyWords{}
	g.n--
	g.states[i], g.comparisons[i] = g.states[g.n], g.comparisons[g.n]
	g.states[g.n], g.comparisons[g.n] = state{}, nil
}

// yields reports, in constant time, whether a finished key schedule gives this digest.
func (s *state) yields(digest *[digestSize]byte) bool {
	text := []byte("OrpheanBeholderScryDoubt")
	defer clear(text)
	for block := text; len(block) > 0; block = block[8:] {
		l, r := binary.BigEndian.Uint32(block), binary.BigEndian.Uint32(block[4:])
		for range 64 {
			l, r = s.encrypt(l, r)
		}
		binary.BigEndian.PutUint32(block, l)
		binary.BigEndian.PutUint32(block[4:], r)
	}
	return subtle.ConstantTimeCompare(text[:digestSize], digest[:]) == 1
}
