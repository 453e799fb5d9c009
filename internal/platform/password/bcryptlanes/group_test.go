package bcryptlanes

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/portero-auth/portero/internal/test/need"
)

type sample struct {
	password []byte
	hash     Hash
}

func mustParse(tb testing.TB, encoded string) Hash {
	tb.Helper()
	hash, err := Parse(encoded)
	if err != nil {
		tb.Fatalf("Parse(%q): %v", encoded, err)
	}
	return hash
}

func generate(tb testing.TB, password []byte, cost int) string {
	tb.Helper()
	encoded, err := bcrypt.GenerateFromPassword(password, cost)
	if err != nil {
		tb.Fatal(err)
	}
	return string(encoded)
}

func newSample(tb testing.TB, password []byte, cost int) sample {
	tb.Helper()
	return sample{password, mustParse(tb, generate(tb, password, cost))}
}

// wrong is the password with its last bit flipped: the hardest to tell from it.
func (s sample) wrong() []byte {
	if len(s.password) == 0 {
		return []byte{1}
	}
	wrong := bytes.Clone(s.password)
	wrong[len(wrong)-1] ^= 1
	return wrong
}

func (s sample) ask(ctx context.Context, right bool) *comparison {
	if right {
		return newComparison(ctx, s.hash, s.password, 0)
	}
	return newComparison(ctx, s.hash, s.wrong(), 0)
}

func randomBytes(random *rand.Rand, length, lowest int) []byte {
	b := make([]byte, length)
	for i := range b {
		b[i] = byte(lowest + random.IntN(256-lowest))
	}
	return b
}

func drain(g *group) (rounds int) {
	for ; g.n > 0; rounds++ {
		g.advance(nil)
	}
	return rounds
}

// checkEveryLane puts each sample in each lane of each count, right and wrong.
func checkEveryLane(t *testing.T, samples []sample) {
	for count := 1; count <= Lanes; count++ {
		for first := range samples {
			for pass := range 2 {
				g := new(group)
				for lane := range count {
					g.join(samples[(first+lane)%len(samples)].ask(t.Context(), lane%2 == pass))
				}
				asked := g.comparisons
				drain(g)
				for lane, c := range asked[:count] {
					if want := lane%2 == pass; c.match != want {
						t.Errorf("%x in lane %d of %d: match = %t", samples[(first+lane)%len(samples)].password, lane, count, c.match)
					}
				}
			}
		}
	}
}

func TestAgreesWithXCryptoFrom0To72Bytes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var samples []sample
	for length := range 73 {
		samples = append(samples, newSample(t, randomBytes(random, length, 0), 4+length%3/2))
	}
	checkEveryLane(t, samples)
}

func TestAgreesWithLibxcryptFrom0To72Bytes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var samples []sample
	var input strings.Builder
	for length := range 73 {
		password := randomBytes(random, length, 1) // a C string
		samples = append(samples, sample{password: password})
		salt := encoding.EncodeToString(randomBytes(random, saltSize, 0))
		fmt.Fprintf(&input, "$2%c$%02d$%s %s\n", "aby"[length%3], 4+length%4/3, salt, hex.EncodeToString(password))
	}
	perl := exec.CommandContext(t.Context(), need.Need(t, "perl", "perl"), "-lane", `print crypt(pack("H*", $F[1]), $F[0])`)
	perl.Stdin = strings.NewReader(input.String())
	output, err := perl.Output()
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.HasPrefix(output, []byte("$2a$")) {
		need.Missing(t, "a crypt(3) with bcrypt", "libcrypt1")
	}
	lines := strings.Fields(string(output))
	if len(lines) != len(samples) {
		t.Fatalf("%d hashes for %d passwords", len(lines), len(samples))
	}
	for i, line := range lines {
		samples[i].hash = mustParse(t, line)
	}
	checkEveryLane(t, samples)
}

func TestACancelledLaneLeavesTheOthersIntact(t *testing.T) {
	var samples [Lanes]sample
	for i := range samples {
		samples[i] = newSample(t, fmt.Appendf(nil, "lane %d", i), 4)
	}
	for count := 1; count <= Lanes; count++ {
		for gone := range count {
			ctx, cancel := context.WithCancel(t.Context())
			g := new(group)
			for lane := range count {
				g.join(samples[lane].ask(t.Context(), true))
				g.advance(nil) // each lane is at a different round
			}
			asked := g.comparisons
			asked[gone].ctx = ctx
			cancel()
			if left := g.advance(nil); len(left) != 1 || left[0] != asked[gone] || !errors.Is(left[0].err, context.Canceled) {
				t.Fatalf("lane %d of %d did not leave, alone, at the next round", gone, count)
			}
			drain(g)
			for lane, c := range asked[:count] {
				if c.match != (lane != gone) || c.key != (keyWords{}) {
					t.Errorf("%d lanes, %d cancelled: lane %d has match %t and key %x", count, gone, lane, c.match, c.key)
				}
			}
			if *g != (group{}) {
				t.Errorf("%d lanes, %d cancelled: a key schedule was not wiped", count, gone)
			}
		}
	}
}

func TestAWeakHashIsPaddedWhateverTheAnswer(t *testing.T) {
	s := newSample(t, []byte("padded"), 5)
	for minCost, want := range map[int]int{4: 32, 5: 32, 7: 128} {
		for _, password := range [][]byte{s.password, s.wrong()} {
			g := new(group)
			c := newComparison(t.Context(), s.hash, password, minCost)
			g.join(c)
			if rounds := drain(g); rounds != want || c.match != bytes.Equal(password, s.password) {
				t.Errorf("%q padded to cost %d: %d rounds, want %d; match = %t", password, minCost, rounds, want, c.match)
			}
		}
	}
}

func TestEveryByteOfTheDigestCounts(t *testing.T) {
	s := newSample(t, []byte("digest"), 4)
	for i := range digestSize {
		damaged := s.hash
		damaged.digest[i] ^= 0x80
		if match, err := NewPool(1).Compare(t.Context(), damaged, s.password, 0); match || err != nil {
			t.Errorf("byte %d changed: %t, %v", i, match, err)
		}
	}
}

func TestSelfTestNoticesOneWrongBit(t *testing.T) {
	if err := SelfTest(); err != nil {
		t.Fatal(err)
	}
	initialState()[stateSize-1] ^= 1
	defer func() { initialState()[stateSize-1] ^= 1 }()
	if SelfTest() == nil {
		t.Error("it passed with a damaged S-box")
	}
}

// FuzzLanes lets the plan choose when comparisons join, at which cost, and which are cancelled.
func FuzzLanes(f *testing.F) {
	f.Add([]byte("secret"), []byte("secreT"), []byte{0, 1, 2, 3, 0x14, 0x25, 0xf6, 0x37})
	f.Add([]byte("ab"), []byte("ab\x00ab"), []byte{1, 1, 1, 1, 1})
	f.Add(bytes.Repeat([]byte{0xff}, 72), bytes.Repeat([]byte{0xff}, 73), []byte{0x13, 0x80, 5})
	f.Add([]byte{}, []byte{0}, []byte{0, 1})
	f.Fuzz(func(t *testing.T, password, guess, plan []byte) {
		password = password[:min(len(password), 72)]
		hashes := [2]string{generate(t, password, 4), generate(t, password, 5)}
		want := map[*comparison]bool{}
		g := new(group)
		for _, step := range plan[:min(len(plan), 8)] {
			for wait := int(step >> 4); g.n == Lanes || g.n > 0 && wait > 0; wait-- {
				g.advance(nil)
			}
			tried, encoded := [][]byte{password, guess}[step&1], hashes[step>>1&1]
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			c := newComparison(ctx, mustParse(t, encoded), tried, 4+int(step>>3&1))
			g.join(c)
			if step&4 != 0 {
				cancel()
			} else {
				want[c] = bcrypt.CompareHashAndPassword([]byte(encoded), tried) == nil
			}
		}
		drain(g)
		for c, match := range want {
			if c.match != match || c.err != nil {
				t.Errorf("match = %t, %v; x/crypto says %t", c.match, c.err, match)
			}
		}
	})
}
