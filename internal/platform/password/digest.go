package password

import (
	"crypto/md5"  //nolint:gosec // to verify what others hashed with it
	"crypto/sha1" //nolint:gosec // as above
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"strings"
)

// plainDigest is a fast hash of the password between two salts, which is then hashed again some times.
type plainDigest struct {
	function      func() hash.Hash
	before, after string
	repeats       int
}

var digestFunctions = map[string]func() hash.Hash{"md5": md5.New, "sha1": sha1.New}

// parseSaltedDigest reads md5$salt$hex, as Django writes it. PrestaShop's MD5 is the same, with the cookie key for a salt.
func parseSaltedDigest(encoded string) (*derivedHash, error) {
	fields := strings.Split(encoded, "$")
	if len(fields) != 3 {
		return nil, errors.New("a salted digest has a function, a salt and a digest")
	}
	return plainDigest{function: digestFunctions[fields[0]], before: fields[1]}.hexHash(fields[2])
}

func (d plainDigest) sum(password []byte) []byte {
	function := d.function()
	function.Write([]byte(d.before))
	function.Write(password)
	function.Write([]byte(d.after))
	sum := function.Sum(nil)
	for range d.repeats {
		function.Reset()
		function.Write(sum)
		sum = function.Sum(sum[:0])
	}
	return sum
}

func (d plainDigest) hexHash(text string) (*derivedHash, error) {
	digest, err := hex.DecodeString(text)
	if err != nil {
		return nil, errors.New("the hash's digest is not hexadecimal")
	}
	return d.hash(digest)
}

func (d plainDigest) hash(digest []byte) (*derivedHash, error) {
	if size := d.function().Size(); len(digest) != size {
		return nil, fmt.Errorf("the hash's digest must have %d bytes", size)
	}
	return &derivedHash{digest: digest, weak: true, derive: d.sum}, nil
}
