package password

import (
	"errors"
	"fmt"
	"strings"
)

const (
	maxStoredLength = 255 // the column's width
	// maxImportedCost is sixteen times the work of cost 12. Anyone who knows the
	// email can make the server do that work.
	maxImportedCost = 16
)

// storedHash is a parsed hash: bcrypt, unless derived is set.
type storedHash struct {
	bcrypt  bcryptHash
	derived *derivedHash
}

// CheckImported returns what to store for a hash made by another system. Its
// errors name the cause and repeat nothing of the hash, which may be a password
// pasted into the wrong column.
func CheckImported(hash string) (stored string, err error) {
	stored = strings.TrimSpace(hash)
	// Spring Security and Django put a label before plain bcrypt.
	for _, label := range []string{"{bcrypt}", "bcrypt$"} {
		if bare, found := strings.CutPrefix(stored, label); found && strings.HasPrefix(bare, "$2") {
			stored = bare
		}
	}
	if len(stored) > maxStoredLength {
		return "", fmt.Errorf("the hash is longer than %d characters", maxStoredLength)
	}
	if strings.ContainsFunc(stored, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", errors.New("the hash has a space, or a character that is not printable ASCII")
	}
	parsed, err := parse(stored)
	if err != nil {
		return "", err
	}
	if parsed.bcrypt.parsed.Cost() > maxImportedCost {
		return "", fmt.Errorf("bcrypt's cost is over the limit of %d", maxImportedCost)
	}
	return stored, nil
}

func parse(hash string) (stored storedHash, err error) {
	label, rest, _ := strings.Cut(hash, "$")
	switch {
	case strings.HasPrefix(hash, "$2"):
		stored.bcrypt, err = parseBcrypt(hash)
	case label == "bcrypt":
		stored.bcrypt, err = parseBcrypt(rest)
	case strings.HasPrefix(hash, "{bcrypt}"):
		stored.bcrypt, err = parseBcrypt(strings.TrimPrefix(hash, "{bcrypt}"))
	case label == "bcrypt_sha256":
		stored.bcrypt, err = parseBcrypt(rest)
		stored.bcrypt.prehashed = true
	case label == "argon2", (label == "" || label == "{argon2}") && strings.HasPrefix(rest, "argon2"):
		stored.derived, err = parseArgon2(strings.Split(rest, "$"))
	case label == "" && strings.HasPrefix(rest, "pbkdf2"):
		stored.derived, err = parsePBKDF2(strings.Split(rest, "$"), decodeBase64)
	case strings.HasPrefix(label, "pbkdf2_"):
		// Django uses its salt as it is written.
		stored.derived, err = parsePBKDF2(strings.Split(hash, "$"), func(salt string) ([]byte, error) { return []byte(salt), nil })
	default:
		err = errors.New("the hash is not in a known format: bcrypt, Argon2 or PBKDF2")
	}
	return stored, err
}
