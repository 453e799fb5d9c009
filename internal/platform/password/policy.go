// Package password holds the password policy, and hashes and verifies
// passwords on a bounded set of workers.
//
// New hashes are plain bcrypt. Hashes imported from other systems verify until a
// login replaces them: formats.go lists their families, and each has a file.
package password

import (
	"crypto/rand"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

const (
	minLength = 8  // characters
	maxBytes  = 72 // all that bcrypt reads
)

// rule is one demand on a password in NFC.
type rule struct {
	code    string
	message i18n.Text
	met     func(normal string) bool
}

func (r rule) on(field string) fault.Detail {
	return fault.Detail{Field: field, Code: r.code, Message: r.message}
}

var tooLong = rule{"TOO_LONG",
	i18n.T("Admite hasta %s bytes; una letra con tilde ocupa dos", "May have at most %s bytes; an accented letter takes two").With(strconv.Itoa(maxBytes)),
	func(s string) bool { return len(s) <= maxBytes }}

// C libraries stop reading at NUL, and decoders turn every broken byte into
// U+FFFD, which would make different passwords equal. It matches invalid UTF-8 too.
var invalidCharacter = rule{"INVALID_CHARACTER",
	i18n.T("Contiene un carácter nulo o mal codificado", "Contains a null or badly encoded character"),
	func(s string) bool { return !strings.ContainsAny(s, "\x00\uFFFD") }}

var rules = []rule{
	{"TOO_SHORT",
		i18n.T("Debe tener al menos %s caracteres", "Must have at least %s characters").With(strconv.Itoa(minLength)),
		func(s string) bool { return utf8.RuneCountInString(s) >= minLength }},
	tooLong,
	{"MISSING_UPPERCASE",
		i18n.T("Debe tener al menos una mayúscula", "Must have at least one uppercase letter"),
		func(s string) bool { return strings.ContainsFunc(s, unicode.IsUpper) }},
	{"MISSING_LOWERCASE",
		i18n.T("Debe tener al menos una minúscula", "Must have at least one lowercase letter"),
		func(s string) bool { return strings.ContainsFunc(s, unicode.IsLower) }},
	{"MISSING_DIGIT",
		i18n.T("Debe tener al menos un número", "Must have at least one digit"),
		func(s string) bool { return strings.ContainsFunc(s, unicode.IsDigit) }},
	invalidCharacter,
}

// Check applies the policy to a new password. Its WEAK_PASSWORD has one detail for each unmet rule.
func Check(field, plain string) error {
	if plain == "" {
		return fault.Invalid(fault.Required(field))
	}
	normal := norm.NFC.String(plain)
	var unmet []fault.Detail
	for _, rule := range rules {
		if !rule.met(normal) {
			unmet = append(unmet, rule.on(field))
		}
	}
	if unmet != nil {
		return fault.With(fault.WeakPassword, unmet...)
	}
	return nil
}

// Temporary makes a password that meets the policy and is easy to read out,
// such as Kmtr-4827-xhpa-3956-wcne. It holds about 78 random bits.
func Temporary() string {
	// Nothing that looks like something else: no i, l, o, 0 or 1.
	const letters, digits = "abcdefghjkmnpqrstuvwxyz", "23456789"
	groups := []string{pick(letters), pick(digits), pick(letters), pick(digits), pick(letters)}
	joined := strings.Join(groups, "-")
	return strings.ToUpper(joined[:1]) + joined[1:]
}

// pick draws four characters of alphabet, each as likely as any other.
func pick(alphabet string) string {
	var group []byte
	for len(group) < 4 {
		var random [1]byte
		rand.Read(random[:])
		if index := int(random[0] % 32); index < len(alphabet) {
			group = append(group, alphabet[index])
		}
	}
	return string(group)
}
