package password

import (
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // only to verify imported hashes, which a login replaces
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"hash"
	"strings"
)

const (
	// pbkdf2MaxWork bounds iterations times blocks of output: a few seconds.
	pbkdf2MaxWork = 5_000_000
	// With fewer iterations than this, a guess costs about what one at phpass does.
	pbkdf2Weak = 10_000
)

// parsePBKDF2 reads $pbkdf2-sha256$i=600000,l=32$salt$digest.
// passlib and Django give the iterations as a bare number.
func parsePBKDF2(encoded string) (*derivedHash, error) {
	bare, isPHC := strings.CutPrefix(encoded, "$")
	fields, decodeSalt := strings.Split(bare, "$"), asWritten
	if isPHC {
		decodeSalt = decodeBase64
	}
	var function func() hash.Hash
	switch strings.Replace(fields[0], "_", "-", 1) {
	case "pbkdf2", "pbkdf2-sha1":
		function = sha1.New
	case "pbkdf2-sha256":
		function = sha256.New
	case "pbkdf2-sha512":
		function = sha512.New
	default:
		return nil, errors.New("of PBKDF2, only SHA-1, SHA-256 and SHA-512 are supported")
	}
	if len(fields) != 4 {
		return nil, errors.New("a PBKDF2 hash has iterations, a salt and a digest")
	}
	list := fields[1]
	if !strings.Contains(list, "=") {
		list = "i=" + list
	}
	// Writers disagree on whether l counts bytes or bits, so the digest's own length decides.
	var iterations, length uint32
	err := readParameters(list,
		parameter{"i", "PBKDF2's iterations", pbkdf2MaxWork, &iterations},
		parameter{"l", "PBKDF2's length (l)", 8 * maxDigestSize, &length})
	if err != nil {
		return nil, err
	}
	if iterations == 0 {
		return nil, errors.New("the PBKDF2 hash does not give its iterations")
	}
	salt, digest, err := decodeSaltAndDigest(fields[2], fields[3], decodeSalt)
	if err != nil {
		return nil, err
	}
	derived, err := newPBKDF2(function, iterations, salt, digest)
	if err == nil && len(encoded) > maxSealable {
		derived.weak = false // no room to encrypt it is no reason to refuse it
	}
	return derived, err
}

func newPBKDF2(function func() hash.Hash, iterations uint32, salt, digest []byte) (*derivedHash, error) {
	blockSize := function().Size()
	if blocks := (len(digest) + blockSize - 1) / blockSize; int64(iterations)*int64(blocks) > pbkdf2MaxWork {
		return nil, fmt.Errorf("PBKDF2's iterations times its blocks of output are over the limit of %d", pbkdf2MaxWork)
	}
	return &derivedHash{digest: digest, weak: iterations < pbkdf2Weak, derive: func(password []byte) []byte {
		// Only Go's FIPS-only mode makes this fail, and then the empty key matches nothing.
		key, _ := pbkdf2.Key(function, string(password), salt, int(iterations), len(digest))
		return key
	}}, nil
}
