package text

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

// MaxEmailLength is the longest stored address, in characters.
const MaxEmailLength = 100

var domains = idna.New(idna.MapForLookup(), idna.BidiRule(), idna.VerifyDNSLength(true), idna.Transitional(false))

// Email returns the one spelling under which an address is stored and looked up:
// trimmed, case-folded, composed, and with its domain in punycode. Dots, +tags, ß and ς
// are kept, since only the mail provider knows whether they matter. See EmailSpellings.
func Email(problems *fault.Fields, field, value string) string {
	value = strings.TrimSpace(value)
	if value == "" {
		problems.Add(fault.Required(field))
		return ""
	}
	// Checked before normalising too, so that a huge value costs nothing.
	if len(value) > MaxEmailLength*utf8.UTFMax {
		problems.Add(fault.TooLong(field, MaxEmailLength))
		return ""
	}
	address, ok := normalizeEmail(value)
	switch {
	case !ok:
		problems.Add(fault.Malformed(field, i18n.T("No es una dirección de correo válida", "Is not a valid email address")))
		return ""
	case utf8.RuneCountInString(address) > MaxEmailLength:
		problems.Add(fault.TooLong(field, MaxEmailLength))
		return ""
	}
	return address
}

// ParseEmail is Email for an input whose only field is "email".
func ParseEmail(value string) (string, error) {
	var problems fault.Fields
	address := Email(&problems, "email", value)
	return address, problems.Err()
}

func normalizeEmail(value string) (string, bool) {
	local, domain, found := strings.Cut(value, "@")
	if !found || !Printable(value) {
		return "", false
	}
	local = norm.NFC.String(foldLocalPart(norm.NFC.String(local)))
	for atom := range strings.SplitSeq(local, ".") {
		if atom == "" || strings.ContainsFunc(atom, notInLocalPart) {
			return "", false
		}
	}
	domain, err := domains.ToASCII(domain)
	if err != nil || !strings.Contains(domain, ".") || strings.HasSuffix(domain, ".") {
		return "", false
	}
	return local + "@" + domain, true
}

// notInLocalPart allows the unquoted form of RFC 5322, with letters of any script.
func notInLocalPart(r rune) bool {
	return !unicode.In(r, unicode.L, unicode.N, unicode.M) && !strings.ContainsRune("!#$%&'*+-/=?^_`{|}~", r)
}
