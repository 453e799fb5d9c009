package source

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/portero-auth/portero/internal/base/text"
)

var (
	// Databases and data tools write these for an empty cell. Only the first two can be nobody's name.
	nulls = []string{"NULL", `\N`, "null", "None", "NaN", "nan", "N/A", "n/a", "NA", "-", "(null)", "<null>", "[NULL]", "(NULL)", "NaT"}

	formulaError = regexp.MustCompile(`^#(#+|N/[AD]|[¿¡]?[A-ZÚ]+(/0)?[?!])$`)
	// A spreadsheet took these for quantities: 5.2E+10, 987654321.0, 987,654,321 (or with hard spaces), or -71 for +51-122.
	mangledNumber = regexp.MustCompile(`^(\d+[.,]\d+[eE][+-]?\d+|\d+[eE][+-]\d+|[\d.,]+[.,]0|\d{3,}[.,]00|\d{1,3}([,\x{a0}\x{202f}]\d{3})+(\.00)?|-\d+)$`)
)

func isNull(value string) bool { return value == "" || slices.Contains(nulls, value) }

func withoutNull(which meaning, value string) string {
	isName := which == givenName || which == fullName || which == surname || which == username
	if isNull(value) && (!isName || slices.Contains(nulls[:2], value) || strings.ContainsAny(value, "(<[")) {
		return ""
	}
	return value
}

// text undoes what a spreadsheet did to a value, or reports that it cannot be undone.
func (r *row) text(which meaning, from cell) string {
	value, name := from.Value, columns[which].name
	if r.file.system == &portero {
		return value
	}
	isNumber := which == phone || which == dni
	// Both are ways to tell a spreadsheet that a value is text.
	if isNumber || which == email {
		if value = strings.TrimPrefix(value, "'"); strings.HasPrefix(value, `="`) {
			value = strings.Trim(value[1:], `"`)
		}
	}
	switch {
	case from.Nested:
		r.complain(name, "Must be text")
	case formulaError.MatchString(value):
		r.complain(name, text.Clean(value, 20)+" is a spreadsheet's error, not a value")
	case isNumber && mangledNumber.MatchString(value):
		r.complain(name, text.Clean(value, 30)+" was rewritten as a quantity and may have lost digits; format the column as text and export it again")
	case strings.ContainsRune(value, utf8.RuneError):
		r.complain(name, "Has characters that are not in the file's encoding; save it as UTF-8, or use --encoding")
	case isGarbled(value):
		r.complain(name, "Looks like UTF-8 that was once read as Windows-1252, as when é shows as Ã©; export it again")
	default:
		return value
	}
	return ""
}

func isGarbled(value string) bool {
	if !strings.ContainsAny(value, "ÂÃ") {
		return false
	}
	original, err := charmap.Windows1252.NewEncoder().String(value)
	return err == nil && utf8.ValidString(original)
}
