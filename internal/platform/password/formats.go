package password

import (
	"errors"
	"fmt"
	"regexp"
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

// family is a kind of hash other than bcrypt, and how its text begins.
type family struct {
	kind  string
	fits  *regexp.Regexp
	parse func(hash string) (*derivedHash, error)
}

var families = []family{
	{"argon2", regexp.MustCompile(`^(argon2\$|\$argon2)`), parseArgon2},
	{"pbkdf2", regexp.MustCompile(`^(\$pbkdf2|pbkdf2_)`), parsePBKDF2},
	{"scrypt", regexp.MustCompile(`^\$?scrypt\$`), parseScrypt},
	{"firebase", regexp.MustCompile(`^\$firebase\$`), parseFirebase},
	{"phpass", regexp.MustCompile(`^\$[PH]\$`), parsePhpass},
	{"wordpress", regexp.MustCompile(`^\$wp\$2`), parseWordPress},
	{"aspnet", regexp.MustCompile(`^(AQAAAA[A-Za-z0-9+/]{48,}=*|A[A-P][A-Za-z0-9+/]{64}==)$`), parseASPNET},
	{"spring", springLabel, parseSpring},
	{"magento", regexp.MustCompile(`^[0-9a-f]{32,}:[^:]*:\d`), parseMagento},
	{"digest", regexp.MustCompile(`^(md5|sha1)\$`), parseSaltedDigest},
}

// CheckImported returns the form in which to keep a hash made by another system, which
// Vault.Seal then makes fit to store. Its errors name the cause and repeat nothing of the
// hash, which may be a password pasted into the wrong column.
func CheckImported(hash string) (stored string, err error) {
	stored = strings.TrimSpace(hash)
	// Spring Security and Django put a label before plain bcrypt.
	for _, label := range []string{"{bcrypt}", "bcrypt$"} {
		if bare, found := strings.CutPrefix(stored, label); found && strings.HasPrefix(bare, "$2") {
			stored = bare
		}
	}
	if plain, found := strings.CutPrefix(stored, springPlainText); found && plain != "" {
		stored = springDigestOf(plain)
	} else if strings.HasPrefix(stored, supabaseFirebase) {
		if stored, err = fromSupabaseFirebase(stored); err != nil {
			return "", err
		}
	}
	parsed, err := parse(stored)
	switch {
	case len(stored) > maxStoredLength:
		return "", fmt.Errorf("the hash is longer than %d characters", maxStoredLength)
	case strings.ContainsFunc(stored, func(r rune) bool { return r <= ' ' || r > '~' }):
		return "", errors.New("the hash has a space, or a character that is not printable ASCII")
	case err != nil:
		return "", err
	case parsed.bcrypt.parsed.Cost() > maxImportedCost:
		return "", errCost
	case parsed.needsSealing() && len(stored) > maxSealable:
		return "", fmt.Errorf("a hash this weak is stored encrypted, and may have at most %d characters", maxSealable)
	}
	return stored, nil
}

var errCost = fmt.Errorf("bcrypt's cost is over the limit of %d", maxImportedCost)

func parse(hash string) (stored storedHash, err error) {
	label, rest, _ := strings.Cut(hash, "$")
	switch {
	case strings.HasPrefix(hash, "$2"):
		stored.bcrypt, err = parseBcrypt(hash)
	case label == "bcrypt":
		stored.bcrypt, err = parseBcrypt(rest)
	case label == "{bcrypt}":
		stored.bcrypt, err = parseBcrypt("$" + rest)
	case label == prehashedLabel:
		stored.bcrypt, err = parseBcrypt(rest)
		stored.bcrypt.prehashed = true
	default:
		known, found := familyOf(hash)
		if !found {
			return stored, unsupported(hash)
		}
		stored.derived, err = known.parse(hash)
	}
	return stored, err
}

func familyOf(hash string) (family, bool) {
	for _, known := range families {
		if known.fits.MatchString(hash) {
			return known, true
		}
	}
	return family{}, false
}

// Kind names the family of a stored hash, such as "phpass" or "bcrypt cost 10".
func Kind(hash string) string {
	if kind, _, sealed := cutSealed(hash); sealed {
		return kind
	}
	if known, found := familyOf(hash); found {
		return known.kind
	}
	switch stored, err := parse(hash); {
	case err != nil:
		return "unreadable"
	case stored.bcrypt.prehashed:
		return prehashedLabel
	default:
		return fmt.Sprint("bcrypt cost ", stored.bcrypt.parsed.Cost())
	}
}
