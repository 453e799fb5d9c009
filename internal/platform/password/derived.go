package password

import (
	"context"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"
)

// A short digest matches wrong passwords by chance, and an empty one matches them all.
const minDigestSize, maxDigestSize = 16, 128

// derivedHash is an imported hash that is not plain bcrypt.
type derivedHash struct {
	digest    []byte
	memoryKiB int64
	derive    func(password []byte) []byte
	// respell, if set, gives one more way in which the old system may have spelled a password.
	respell func(plain string) string
	// weak is cheap to guess at, and so is stored encrypted.
	weak bool
}

func (d *derivedHash) matches(plain string) bool {
	key := []byte(plain)
	derived := d.derive(key)
	defer clear(key)
	defer clear(derived)
	// HMAC pads its key with NULs, so "ab\x00" would pass for "ab".
	return subtle.ConstantTimeCompare(derived, d.digest) == 1 && !strings.Contains(plain, "\x00")
}

func (h *Hasher) compareDerived(ctx context.Context, hash *derivedHash, plain string) (bool, error) {
	// A hash that needs more than the budget takes all of it, and runs alone.
	memory := min(hash.memoryKiB, argon2Budget)
	if memory > 0 {
		if err := h.memory.Acquire(ctx, memory); err != nil {
			return false, err
		}
		defer h.memory.Release(memory)
	}
	var match bool
	err := h.inLibrary(ctx, func() error {
		match = hash.matches(plain)
		if hash.respell != nil && hash.respell(plain) != plain {
			match = hash.matches(hash.respell(plain)) || match
		}
		if memory >= argon2Budget/8 {
			runtime.GC() // or the next hash allocates beside this one's garbage
		}
		return nil
	})
	return match, err
}

// decodeBase64 reads base64 with or without padding, and passlib's, which writes "." for "+".
func decodeBase64(text string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(strings.ReplaceAll(strings.TrimRight(text, "="), ".", "+"))
}

// asWritten is how Django uses a salt.
func asWritten(salt string) ([]byte, error) { return []byte(salt), nil }

func decodeSaltAndDigest(saltText, digestText string, decodeSalt func(string) ([]byte, error)) (salt, digest []byte, err error) {
	if salt, err = decodeSalt(saltText); err != nil || len(salt) == 0 {
		return nil, nil, errors.New("the hash's salt is missing or is not base64")
	}
	if digest, err = decodeBase64(digestText); err != nil {
		return nil, nil, errors.New("the hash's digest is not base64")
	}
	if len(digest) < minDigestSize || len(digest) > maxDigestSize {
		return nil, nil, fmt.Errorf("the hash's digest must have between %d and %d bytes", minDigestSize, maxDigestSize)
	}
	return salt, digest, nil
}

// parameter is a number in a hash, such as m=65536.
type parameter struct {
	key, meaning string
	highest      uint32
	value        *uint32
}

func (p parameter) read(text string) error {
	value, err := strconv.ParseUint(text, 10, 32)
	if err != nil || value < 1 || value > uint64(p.highest) {
		return fmt.Errorf("%s must be a number between 1 and %d", p.meaning, p.highest)
	}
	*p.value = uint32(value)
	return nil
}

// readParameters reads a list such as m=65536,t=3,p=4 in any order. What it does not find stays zero.
func readParameters(list string, known ...parameter) error {
next:
	for item := range strings.SplitSeq(list, ",") {
		key, text, _ := strings.Cut(item, "=")
		for _, p := range known {
			if p.key == key && *p.value == 0 {
				if err := p.read(text); err != nil {
					return err
				}
				continue next
			}
		}
		return errors.New("the hash has an unknown or repeated parameter")
	}
	return nil
}
