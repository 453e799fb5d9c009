package password

import (
	"crypto/md5" //nolint:gosec // to verify what others hashed with it
	"errors"
	"fmt"
	"regexp"
	"strings"
)

const (
	phpassAlphabet = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	// Each round hashes the whole password, so both are bounded: two seconds at most.
	// WordPress has 13 for the exponent, and this limit on passwords.
	phpassMaxExponent = 18
	phpassMaxPassword = 4096
)

var phpassForm = regexp.MustCompile(`^\$[PH]\$(.)(.{8})([./0-9A-Za-z]{22})$`)

// parsePhpass reads the portable hash of WordPress before 6.8, and of phpBB.
func parsePhpass(hash string) (*derivedHash, error) {
	parts := phpassForm.FindStringSubmatch(hash)
	if parts == nil {
		return nil, errors.New("a phpass hash has 34 characters")
	}
	exponent, salt := strings.Index(phpassAlphabet, parts[1]), parts[2]
	if exponent < 7 || exponent > phpassMaxExponent {
		return nil, fmt.Errorf("phpass's rounds must be between 2^7 and 2^%d", phpassMaxExponent)
	}
	return &derivedHash{digest: []byte(parts[3]), weak: true, respell: asWordPress, derive: func(password []byte) []byte {
		if len(password) > phpassMaxPassword {
			return nil
		}
		function, sum := md5.New(), []byte(salt) //nolint:gosec // as above
		for range 1<<exponent + 1 {
			function.Reset()
			function.Write(sum)
			function.Write(password)
			sum = function.Sum(sum[:0])
		}
		return encodePhpass(sum)
	}}, nil
}

// encodePhpass is base64 that takes the low bits first.
func encodePhpass(sum []byte) (encoded []byte) {
	pending, count := 0, 0
	for _, b := range sum {
		pending |= int(b) << count
		for count += 8; count >= 6; count -= 6 {
			encoded = append(encoded, phpassAlphabet[pending&63])
			pending >>= 6
		}
	}
	return append(encoded, phpassAlphabet[pending])
}
