// Package token makes and checks Portero's tokens: opaque ones, of which the
// database keeps only a hash, and signed access tokens with their keys.
//
// A signing key goes through these states:
//
//	pending  published, so that verifiers learn of it before they meet it
//	signing  the newest key whose time has come
//	retiring published until the last token that it signed has run out
//	retired  no longer published, and later purged
//
// Any of them can become revoked, which refuses the key's tokens at once.
package token

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/google/uuid"
)

// NewOpaque returns a random token and the hash to store for it.
func NewOpaque() (plain, hash string) {
	plain = uuid.NewString()
	return plain, Hash(plain)
}

// Hash is what the database keeps of an opaque token. With 122 random bits
// behind it, a fast hash is as good as a slow one.
func Hash(plain string) string {
	sum := sha256.Sum256([]byte(plain))
	return hex.EncodeToString(sum[:])
}

// WellFormed reports whether plain is written like a UUID: 8-4-4-4-12 hex digits.
func WellFormed(plain string) bool {
	const canonicalLength = 36 // Validate also takes braces, URNs and bare hex
	return len(plain) == canonicalLength && uuid.Validate(plain) == nil
}
