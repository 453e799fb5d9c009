package password

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
)

// In KiB, as Argon2 counts.
const (
	argon2Budget    = 128 << 10 // all concurrent verifications together
	argon2MaxMemory = 256 << 10 // libsodium's "moderate"
	argon2MaxWork   = 2 << 20   // memory times passes: a second or two
)

// parseArgon2 reads $argon2id$v=19$m=65536,t=3,p=4$salt$digest, with or without Django's label before it.
func parseArgon2(hash string) (*derivedHash, error) {
	fields := strings.Split(hash, "$")[1:]
	derive := argon2.IDKey
	switch fields[0] {
	case "argon2id":
	case "argon2i":
		derive = argon2.Key
	default:
		return nil, errors.New("of Argon2, only Argon2id and Argon2i are supported")
	}
	if len(fields) > 1 && fields[1] != "v=19" {
		return nil, errors.New("of Argon2, only version 1.3 (v=19) is supported")
	}
	if len(fields) != 5 {
		return nil, errors.New("an Argon2 hash has a version, parameters, a salt and a digest; in CSV its commas need quotes")
	}
	var memory, passes, threads uint32
	err := readParameters(fields[2],
		parameter{"m", "Argon2's memory in KiB (m)", argon2MaxMemory, &memory},
		parameter{"t", "Argon2's passes (t)", 256, &passes},
		parameter{"p", "Argon2's parallelism (p)", 64, &threads})
	switch {
	case err != nil:
		return nil, err
	case passes == 0 || threads == 0 || memory < 8*threads:
		return nil, errors.New("an Argon2 hash needs m, t and p, with m at least 8 times p")
	case memory*passes > argon2MaxWork:
		return nil, fmt.Errorf("the Argon2 hash's memory times its passes is over the limit of %d KiB", argon2MaxWork)
	}
	salt, digest, err := decodeSaltAndDigest(fields[3], fields[4], decodeBase64)
	if err != nil {
		return nil, err
	}
	return &derivedHash{digest: digest, memoryKiB: int64(memory), derive: func(password []byte) []byte {
		return derive(password, salt, passes, memory, uint8(threads), uint32(len(digest))) //nolint:gosec // both are bounded above
	}}, nil
}
