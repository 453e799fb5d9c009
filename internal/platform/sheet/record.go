package sheet

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/portero-auth/portero/internal/base/text"
)

// Place is where a record begins. In a workbook, the line is the row.
type Place struct {
	Line int `json:"line"`
	// Record counts from 1 in the formats that may put many on a line.
	Record int `json:"record,omitempty"`
}

func (p Place) String() string {
	if p.Record > 0 {
		return fmt.Sprintf("line %d, record %d", p.Line, p.Record)
	}
	return fmt.Sprintf("line %d", p.Line)
}

// Record is one row, or one JSON object.
type Record struct {
	Place
	Fields []Field
	// Problem is why the record could not be read. Those after it are not affected.
	Problem string
}

// Field is a named value. A null is empty, and a number keeps its spelling, and so all its digits.
type Field struct {
	// Name is as the file has it, and Key is what Key makes of that.
	Name, Key string
	// Value is trimmed.
	Value string
	// Nested says that the value is the text of a JSON object or array.
	Nested bool
}

// Key is a column's name without case, accents, spaces or punctuation.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, text.Fold(name))
}

// field remembers the keys of a file's first names, since JSON repeats them in every record.
func (r *Reader) field(name string) Field {
	key, known := r.keys[name]
	if !known {
		key = Key(name)
		if len(r.keys) < 1000 && len(name) < 100 {
			r.keys[name] = key
		}
	}
	return Field{Name: trim(name), Key: key}
}

// Keys lists the keys of some fields.
func Keys(fields []Field) []string {
	keys := make([]string, len(fields))
	for i, field := range fields {
		keys[i] = field.Key
	}
	return keys
}

// isPadding is a space, or one of the invisible marks that copying and concatenating leave around a value.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\x1a' || r > unicode.MaxASCII && (unicode.Is(unicode.Bidi_Control, r) || strings.ContainsRune("\ufeff\u200b\u2060", r))
}

func trim(value string) string { return strings.TrimFunc(value, isPadding) }
