package password

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"

	"golang.org/x/crypto/bcrypt"

	"github.com/portero-auth/portero/internal/platform/password/bcryptlanes"
)

const (
	// ownPrefix begins the hashes that are made here, of passwords that bcrypt reads whole.
	ownPrefix      = "$2a$"
	prehashedLabel = "bcrypt_sha256"
)

type bcryptHash struct {
	encoded string
	parsed  bcryptlanes.Hash
	// prehashed is Django's bcrypt_sha256: bcrypt of the password's SHA-256 in hexadecimal.
	prehashed bool
}

func parseBcrypt(encoded string) (bcryptHash, error) {
	parsed, err := bcryptlanes.Parse(encoded)
	return bcryptHash{encoded: encoded, parsed: parsed}, err
}

// cuts reports whether the hash comes from a library that hashed a long password's first 72 bytes, as PHP's does.
func (b bcryptHash) cuts() bool { return !b.prehashed && !strings.HasPrefix(b.encoded, ownPrefix) }

// AsCutting marks a $2a$ hash as made by such a library. $2b$ is the same algorithm, so any library still checks it.
func AsCutting(hash string) string {
	if rest, found := strings.CutPrefix(hash, ownPrefix); found {
		return "$2b$" + rest
	}
	return hash
}

// decoyOfCost is a well-formed hash whose digest is all zeros. Finding a
// password for it is a preimage attack on bcrypt, and making it takes no time.
func decoyOfCost(cost int) string {
	return fmt.Sprintf("$2a$%02d$%s", cost, strings.Repeat(".", 53))
}

// key is what bcrypt reads for a password. It is not whole when bcrypt would
// confuse the password with another: it ignores bytes past the 72nd, and it
// repeats its key with a NUL between, so that "ab\x00ab" would pass for "ab".
func (b bcryptHash) key(plain string) (key []byte, whole bool) {
	if b.prehashed {
		key = []byte(plain)
		sum := sha256.Sum256(key)
		clear(key)
		defer clear(sum[:])
		return hex.AppendEncode(nil, sum[:]), true
	}
	if b.cuts() {
		plain = plain[:min(len(plain), maxBytes)]
	}
	if len(plain) > maxBytes || strings.Contains(plain, "\x00") {
		return nil, false
	}
	return []byte(plain), true
}

func (h *Hasher) compareBcrypt(ctx context.Context, hash bcryptHash, plain string) (bool, error) {
	key, whole := hash.key(plain)
	defer clear(key)
	var match bool
	var err error
	if h.interleaved() {
		match, err = h.pool.Compare(ctx, hash.parsed, key, h.cost)
	} else {
		err = h.inLibrary(ctx, func() error {
			match = bcrypt.CompareHashAndPassword([]byte(hash.encoded), key) == nil
			// Each cost doubles the one before, so these add up to the rounds that are missing.
			for cost := hash.parsed.Cost(); cost < h.cost && ctx.Err() == nil; cost++ {
				_ = bcrypt.CompareHashAndPassword([]byte(decoyOfCost(cost)), nil)
			}
			return nil
		})
	}
	return match && whole, err
}
