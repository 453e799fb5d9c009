package mfa

import (
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/google/uuid"
)

// With crypto/rand's stream fixed they repeat, and with another they differ: nothing else goes into them.
func TestSecretsAndRecoveryCodesComeFromCryptoRand(t *testing.T) {
	draw := func(stream uint64) []string {
		cryptotest.SetGlobalRandom(t, stream)
		codes, _ := newRecoveryCodes(uuid.Nil)
		return append(codes, newSecret())
	}
	first, again, other := draw(1), draw(1), draw(2)
	if !slices.Equal(first, again) {
		t.Errorf("one stream gave %v and %v", first, again)
	}
	if distinct := slices.Compact(slices.Sorted(slices.Values(slices.Concat(first, other)))); len(distinct) != 2*len(first) {
		t.Errorf("two streams gave %v and %v", first, other)
	}

	const bitsPerLetter = 5
	for i, value := range first {
		want := 120
		if i == recoveryCodes {
			want = 160
		}
		if bits := bitsPerLetter * len(normalise(value)); bits != want {
			t.Errorf("%s has %d bits, want %d", value, bits, want)
		}
	}
}
