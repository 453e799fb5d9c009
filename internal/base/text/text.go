// Package text makes text from outside safe to store, compare and show.
package text

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

// Clean fits text that must never cause a failure, such as a User-Agent, into a
// column: control characters become spaces and the rest is cut to limit characters.
func Clean(value string, limit int) string {
	var out strings.Builder
	for _, r := range value {
		if limit--; limit < 0 {
			break
		}
		if isControl(r) {
			r = ' '
		}
		out.WriteRune(r)
	}
	return strings.TrimSpace(out.String())
}

// isControl also covers the characters that break a line or reorder the text around them.
func isControl(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// Optional checks a line that a person typed and returns it trimmed and composed.
// Unlike Clean it loses nothing: what does not fit is reported.
func Optional(problems *fault.Fields, field, value string, limit int) string {
	value = norm.NFC.String(strings.TrimSpace(value))
	switch {
	case !Printable(value):
		problems.Add(fault.Malformed(field, i18n.T("Contiene caracteres no permitidos", "Contains characters that are not allowed")))
	case utf8.RuneCountInString(value) > limit:
		problems.Add(fault.TooLong(field, limit))
	}
	return value
}

// Required is Optional for a field that may not be empty.
func Required(problems *fault.Fields, field, value string, limit int) string {
	if value = Optional(problems, field, value, limit); value == "" {
		problems.Add(fault.Required(field))
	}
	return value
}

// Printable reports whether value is well-formed text with no control character.
// U+FFFD counts as malformed: it is what a decoder leaves of bytes it could not read.
func Printable(value string) bool {
	return !strings.ContainsFunc(value, func(r rune) bool { return r == utf8.RuneError || isControl(r) })
}

// Fold drops case and accents, for searching.
func Fold(value string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFKD.String(cases.Fold().String(value)))
}

// OrNil is nil for the empty string, for columns and fields that may be null.
func OrNil(value string) *string {
	if value == "" {
		return nil
	}
	return &value
}
