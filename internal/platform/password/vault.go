package password

import (
	"encoding/base64"
	"strings"

	"github.com/portero-auth/portero/internal/platform/secret"
)

// SealedPrefix begins a hash that is stored encrypted: $sealed$kind$base64.
const SealedPrefix = "$sealed$"

const (
	sealPurpose = "imported password hash"
	// maxSealable is the longest hash that fits its column once it is encrypted.
	maxSealable = 149
)

// Vault encrypts the imported hashes that are cheap to guess at, so that a database dump is of no
// use without AUTH_SECRET_KEY. Wrapping them in bcrypt instead would make an import take hours.
type Vault struct{ Box *secret.Box }

func (s storedHash) needsSealing() bool { return s.derived != nil && s.derived.weak }

// Seal returns what to store for a hash that CheckImported gave.
func (v Vault) Seal(hash string) string {
	if stored, err := parse(hash); err != nil || !stored.needsSealing() {
		return hash
	}
	return joinSealed(Kind(hash), v.Box.Seal(sealPurpose, []byte(hash)))
}

// Open undoes Seal.
func (v Vault) Open(stored string) (string, error) {
	_, sealed, found := cutSealed(stored)
	if !found {
		return stored, nil
	}
	hash, err := v.Box.Open(sealPurpose, sealed)
	return string(hash), err
}

// Reseal encrypts a stored hash again if a previous key sealed it, and otherwise returns it as it is.
func (v Vault) Reseal(stored string) (string, error) {
	kind, sealed, found := cutSealed(stored)
	if !found {
		return stored, nil
	}
	sealed, changed, err := v.Box.Reseal(sealPurpose, sealed)
	if !changed {
		return stored, err
	}
	return joinSealed(kind, sealed), nil
}

func joinSealed(kind string, sealed []byte) string {
	return SealedPrefix + kind + "$" + base64.RawStdEncoding.EncodeToString(sealed)
}

func cutSealed(stored string) (kind string, sealed []byte, found bool) {
	rest, found := strings.CutPrefix(stored, SealedPrefix)
	if !found {
		return "", nil, false
	}
	kind, encoded, _ := strings.Cut(rest, "$")
	sealed, _ = decodeBase64(encoded) // what is damaged does not open
	return kind, sealed, true
}
