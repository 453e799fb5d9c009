package password

import (
	"crypto/md5" //nolint:gosec // to verify what others hashed with it
	"crypto/rand"
	"crypto/sha1" //nolint:gosec // as above
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/crypto/md4" //nolint:gosec,staticcheck // as above
)

// springPlainText marks a password in clear.
const springPlainText = "{noop}"

var (
	springLabel = regexp.MustCompile(`^\{([A-Za-z][\w@-]{1,40})\}`)
	springSalt  = regexp.MustCompile(`^\{[^}]*\}`)

	springDigests = map[string]func() hash.Hash{"MD4": md4.New, "MD5": md5.New, "SHA-1": sha1.New, "SHA-256": sha256.New}
)

// parseSpring reads what Spring Security's delegating encoder writes: {label}, and that encoder's own form.
func parseSpring(encoded string) (*derivedHash, error) {
	label, rest, _ := strings.Cut(encoded[1:], "}")
	switch label {
	case "argon2", "argon2@SpringSecurity_v5_8":
		if !strings.HasPrefix(rest, "$argon2") {
			return nil, errors.New("the hash is labelled Argon2, but is not")
		}
		return parseArgon2(rest)
	case "scrypt", "scrypt@SpringSecurity_v5_8":
		return parseSpringScrypt(rest)
	case "pbkdf2":
		return parseSpringPBKDF2(rest, sha1.New, 185_000, 8)
	case "pbkdf2@SpringSecurity_v5_8":
		return parseSpringPBKDF2(rest, sha256.New, 310_000, 16)
	case "sha256":
		salt, digest, err := splitSpringHex(rest, 8)
		if err != nil {
			return nil, err
		}
		return plainDigest{function: sha256.New, before: string(salt), repeats: 1023}.hash(digest)
	case "ldap":
		if !strings.HasPrefix(strings.ToUpper(rest), "{S") || !springLabel.MatchString(rest) {
			return nil, errors.New("of LDAP's hashes, only {SHA} and {SSHA} are supported")
		}
		return parseSpring(rest)
	case "SHA", "SSHA", "sha", "ssha":
		raw, err := decodeBase64(rest)
		if err != nil || len(raw) < sha1.Size {
			return nil, errors.New("the LDAP hash is cut short")
		}
		return plainDigest{function: sha1.New, after: string(raw[sha1.Size:])}.hash(raw[:sha1.Size])
	}
	if function := springDigests[label]; function != nil {
		salt := springSalt.FindString(rest)
		return plainDigest{function: function, after: salt}.hexHash(rest[len(salt):])
	}
	return nil, fmt.Errorf("this kind of hash is not supported: it is labelled {%s}", label)
}

// splitSpringHex reads a salt and a digest of 32 bytes.
func splitSpringHex(text string, saltSize int) (salt, digest []byte, err error) {
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != saltSize+32 {
		return nil, nil, fmt.Errorf("with its encoder's default settings, this Spring Security hash has %d hexadecimal digits", 2*(saltSize+32))
	}
	return raw[:saltSize], raw[saltSize:], nil
}

func parseSpringPBKDF2(text string, function func() hash.Hash, iterations uint32, saltSize int) (*derivedHash, error) {
	salt, digest, err := splitSpringHex(text, saltSize)
	if err != nil {
		return nil, err
	}
	return newPBKDF2(function, iterations, salt, digest)
}

// parseSpringScrypt reads $e0801$salt$digest, whose number packs the logarithm of N, r and p.
func parseSpringScrypt(text string) (*derivedHash, error) {
	number, rest, _ := strings.Cut(strings.TrimPrefix(text, "$"), "$")
	packed, err := strconv.ParseUint(number, 16, 32)
	if err != nil {
		return nil, errors.New("the scrypt hash's parameters are not a hexadecimal number")
	}
	return parseScrypt(fmt.Sprintf("$scrypt$ln=%d,r=%d,p=%d$%s", packed>>16, packed>>8&0xff, packed&0xff, rest))
}

// springDigestOf hides a password that came in clear until a login upgrades it. bcrypt would take minutes for each thousand.
func springDigestOf(plain string) string {
	salt := "{" + rand.Text() + "}"
	return fmt.Sprintf("{SHA-256}%s%x", salt, sha256.Sum256([]byte(plain+salt)))
}
