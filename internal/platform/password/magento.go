package password

import (
	"cmp"
	"crypto/md5" //nolint:gosec // to verify what others hashed with it
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
)

const (
	magentoMaxSteps = 8
	// magentoArgon2 spells out version 2: bytes of digest, passes, and bytes of memory.
	magentoArgon2 = "3_32_2_67108864"
)

// magentoStep is one hash of a chain.
type magentoStep struct {
	derive            func(input []byte) []byte
	size              int
	memoryKiB, passes int64
}

// parseMagento reads hex:salt:version:version…, where each version hashed the hexadecimal result of the one before.
func parseMagento(hash string) (*derivedHash, error) {
	fields := strings.Split(hash, ":")
	digest, salt, versions := fields[0], fields[1], fields[2:]
	if len(versions) > magentoMaxSteps {
		return nil, fmt.Errorf("a Magento hash may chain at most %d versions", magentoMaxSteps)
	}
	steps := make([]magentoStep, len(versions))
	var memoryKiB, work int64
	for i, version := range versions {
		var err error
		if steps[i], err = parseMagentoStep(version, salt); err != nil {
			return nil, err
		}
		memoryKiB, work = max(memoryKiB, steps[i].memoryKiB), work+steps[i].memoryKiB*steps[i].passes
	}
	switch {
	case work > argon2MaxWork:
		return nil, fmt.Errorf("the Magento hash's memory times its passes is over the limit of %d KiB", argon2MaxWork)
	case len(digest) != 2*steps[len(steps)-1].size:
		return nil, errors.New("the Magento hash's digest is not as long as its last version makes it")
	}
	return &derivedHash{digest: []byte(digest), memoryKiB: memoryKiB, weak: memoryKiB == 0, derive: func(input []byte) []byte {
		for _, step := range steps {
			input = hex.AppendEncode(nil, step.derive(input))
		}
		return input
	}}, nil
}

func parseMagentoStep(version, salt string) (magentoStep, error) {
	switch version {
	case "0":
		return magentoStep{derive: plainDigest{function: md5.New, before: salt}.sum, size: md5.Size}, nil
	case "1":
		return magentoStep{derive: plainDigest{function: sha256.New, before: salt}.sum, size: sha256.Size}, nil
	case "2":
		version = magentoArgon2
	}
	numbers := strings.Split(version, "_")
	if len(numbers) != 4 || numbers[0] != "3" || salt == "" {
		return magentoStep{}, errors.New("the Magento hash has an unknown version, or no salt")
	}
	var size, passes, memory uint32
	err := cmp.Or(
		parameter{meaning: "Argon2's length", highest: maxDigestSize, value: &size}.read(numbers[1]),
		parameter{meaning: "Argon2's passes", highest: 256, value: &passes}.read(numbers[2]),
		parameter{meaning: "Argon2's memory in bytes", highest: argon2MaxMemory << 10, value: &memory}.read(numbers[3]))
	// libsodium takes 16 bytes of salt, so Magento cuts a long one and repeats a short one.
	fitted := []byte(strings.Repeat(salt, 16)[:16])
	return magentoStep{size: int(size), memoryKiB: int64(memory >> 10), passes: int64(passes), derive: func(input []byte) []byte {
		return argon2.IDKey(input, fitted, passes, memory>>10, 1, size)
	}}, err
}
