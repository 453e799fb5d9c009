// Package bcryptlanes verifies bcrypt hashes, up to four at a time on each core.
//
// bcrypt spends its time waiting for table look-ups, so a core can advance
// several independent hashes in little more than the time of one. Comparisons
// join a worker and leave it between bcrypt's rounds: none waits for a batch.
// The package only verifies; it makes no hash.
package bcryptlanes

import (
	"encoding/base64"
	"errors"
	"regexp"
	"strconv"

	"golang.org/x/crypto/bcrypt"
)

const (
	saltSize   = 16
	digestSize = 23
)

var (
	layout   = regexp.MustCompile(`^\$2[aby]\$(\d\d)\$([./A-Za-z0-9]{22})([./A-Za-z0-9]{31})$`)
	encoding = base64.NewEncoding("./ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789").WithPadding(base64.NoPadding)
)

// Hash is a parsed bcrypt hash.
type Hash struct {
	cost   int
	salt   [saltSize]byte
	digest [digestSize]byte
}

// Parse reads a $2a$, $2b$ or $2y$ hash. Its errors do not repeat the hash.
func Parse(encoded string) (Hash, error) {
	parts := layout.FindStringSubmatch(encoded)
	if parts == nil {
		return Hash{}, errors.New("a bcrypt hash is $2a$, $2b$ or $2y$, a cost of two digits, $ and 53 characters")
	}
	var hash Hash
	hash.cost, _ = strconv.Atoi(parts[1]) // two digits
	if hash.cost < bcrypt.MinCost || hash.cost > bcrypt.MaxCost {
		return Hash{}, errors.New("bcrypt's cost is between 4 and 31")
	}
	// Some old libraries left stray bits at the end of the salt, and x/crypto
	// accepts that. No password gives a digest that has them.
	_, saltErr := encoding.Decode(hash.salt[:], []byte(parts[2]))
	_, digestErr := encoding.Strict().Decode(hash.digest[:], []byte(parts[3]))
	if saltErr != nil || digestErr != nil {
		return Hash{}, errors.New("the bcrypt hash is damaged: its last character is impossible")
	}
	return hash, nil
}

// Cost is the base-2 logarithm of the hash's rounds.
func (h Hash) Cost() int { return h.cost }
