package password

import (
	"errors"
	"fmt"
	"math/bits"
	"strings"

	"golang.org/x/crypto/scrypt"
)

// scryptMaxWork bounds memory times parallelism, in KiB: a second or two.
const scryptMaxWork = 512 << 10

// scryptCost has N, r and p.
type scryptCost struct{ blocks, blockSize, threads uint32 }

// parseScrypt reads passlib's $scrypt$ln=16,r=8,p=1$salt$digest, and Django's scrypt$N$salt$r$p$digest.
func parseScrypt(hash string) (*derivedHash, error) {
	switch fields := strings.Split(hash, "$"); {
	case fields[0] == "" && len(fields) == 5:
		cost, err := readScryptCost(fields[2])
		if err != nil {
			return nil, err
		}
		return cost.hash(fields[3], fields[4], decodeBase64)
	case fields[0] != "" && len(fields) == 6:
		var cost scryptCost
		err := readParameters(fmt.Sprintf("n=%s,r=%s,p=%s", fields[1], fields[3], fields[4]),
			append(cost.parameters(), parameter{"n", "scrypt's N", 1 << 24, &cost.blocks})...)
		if err != nil {
			return nil, err
		}
		return cost.hash(fields[2], fields[5], asWritten)
	}
	return nil, errors.New("a scrypt hash has parameters, a salt and a digest; in CSV its commas need quotes")
}

func (c *scryptCost) parameters() []parameter {
	return []parameter{{"r", "scrypt's block size (r)", 255, &c.blockSize}, {"p", "scrypt's parallelism (p)", 255, &c.threads}}
}

// readScryptCost reads ln=16,r=8,p=1, where N is two to the power of ln.
func readScryptCost(list string) (cost scryptCost, err error) {
	var exponent uint32
	err = readParameters(list, append(cost.parameters(), parameter{"ln", "the logarithm of scrypt's N", 24, &exponent})...)
	cost.blocks = 1 << exponent
	return cost, err
}

func (c *scryptCost) hash(saltText, digestText string, decodeSalt func(string) ([]byte, error)) (*derivedHash, error) {
	memoryKiB := int64(c.blocks) * int64(c.blockSize) / 8
	switch {
	case c.blocks < 2 || bits.OnesCount32(c.blocks) != 1 || c.blockSize == 0 || c.threads == 0:
		return nil, errors.New("a scrypt hash needs N, r and p, with N a power of two")
	case memoryKiB > argon2MaxMemory:
		return nil, fmt.Errorf("the scrypt hash's memory is over the limit of %d KiB", argon2MaxMemory)
	case memoryKiB*int64(c.threads) > scryptMaxWork:
		return nil, fmt.Errorf("the scrypt hash's memory times its parallelism is over the limit of %d KiB", scryptMaxWork)
	}
	salt, digest, err := decodeSaltAndDigest(saltText, digestText, decodeSalt)
	if err != nil {
		return nil, err
	}
	return &derivedHash{digest: digest, memoryKiB: memoryKiB, derive: func(password []byte) []byte {
		// What would make this fail was checked above.
		key, _ := scrypt.Key(password, salt, int(c.blocks), int(c.blockSize), int(c.threads), len(digest))
		return key
	}}, nil
}
