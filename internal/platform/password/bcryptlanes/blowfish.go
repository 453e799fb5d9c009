package bcryptlanes

import (
	"encoding/binary"
	"math/big"
	"sync"
)

// Where Blowfish's subkeys and four S-boxes lie in a state.
const (
	subkeys   = 18
	box0      = subkeys
	box1      = box0 + 256
	box2      = box1 + 256
	box3      = box2 + 256
	stateSize = box3 + 256
)

// state is a Blowfish key schedule. It is one array because key expansion
// overwrites it in this order, from the first word to the last.
type state [stateSize]uint32

// keyWords is a key repeated to the length of the subkeys: 72 bytes.
type keyWords [subkeys]uint32

// f is Blowfish's round function. Each index is one byte of x, spelled in the
// way that compiles to the fewest instructions and to no bounds check.
func (s *state) f(x uint32) uint32 {
	return ((s[box0+uint(x>>24)] + s[box1+uint(x&0xff0000)>>16]) ^ s[box2+uint(x&0xffff)>>8]) + s[box3+uint(x&0xff)]
}

func (s *state) encrypt(l, r uint32) (uint32, uint32) {
	l ^= s[0]
	for p := 1; p < 17; p += 2 {
		r = r ^ s[p] ^ s.f(l)
		l = l ^ s[p+1] ^ s.f(r)
	}
	return r ^ s[17], l
}

// mix is the first half of a key expansion; a refill is the second.
func (s *state) mix(key *keyWords) {
	for i, word := range key {
		s[i] ^= word
	}
}

// refillSalted is the refill of bcrypt's first expansion, which also takes in the salt's four words.
func (s *state) refillSalted(salt *keyWords) {
	var l, r uint32
	for i := 0; i < stateSize; i += 2 {
		l, r = s.encrypt(l^salt[i%4], r^salt[i%4+1])
		s[i], s[i+1] = l, r
	}
}

// repeat fills k with the first period bytes of key, over and over. Bytes past key's end are zero.
func (k *keyWords) repeat(key []byte, period int) {
	for i := range 4 * subkeys {
		k[i/4] <<= 8
		if at := i % period; at < len(key) {
			k[i/4] |= uint32(key[at])
		}
	}
}

// initialState is Blowfish before any key: the binary digits of pi after the
// point. They come from Machin's formula, pi = 16 acot 5 - 4 acot 239.
var initialState = sync.OnceValue(func() *state {
	const guardBits = 64 // absorb the rounding of each term
	const bits = 32*stateSize + guardBits
	pi := arccot(5, bits+4)
	pi.Sub(pi, arccot(239, bits+2))
	fraction := pi.Rsh(pi, guardBits).Bytes()[1:]

	var s state
	for i := range s {
		s[i] = binary.BigEndian.Uint32(fraction[4*i:])
	}
	return &s
})

// arccot is acot(x) * 2^bits, by the series 1/x - 1/3x^3 + 1/5x^5 - ...
func arccot(x int64, bits uint) *big.Int {
	power := new(big.Int).Lsh(big.NewInt(1), bits)
	power.Quo(power, big.NewInt(x))
	sum, term, ratio := new(big.Int), new(big.Int), big.NewInt(-x*x)
	for n := int64(1); power.Sign() != 0; n += 2 {
		sum.Add(sum, term.Quo(power, big.NewInt(n)))
		power.Quo(power, ratio)
	}
	return sum
}
