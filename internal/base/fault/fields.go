package fault

import (
	"strconv"
	"strings"

	"github.com/portero-auth/portero/internal/base/i18n"
)

// Required says that a field is missing or empty.
func Required(field string) Detail {
	return Detail{Field: field, Code: "REQUIRED", Message: i18n.T("Es obligatorio", "Is required")}
}

// TooLong says that a field is over its limit, in characters.
func TooLong(field string, limit int) Detail {
	message := i18n.T("Admite hasta %s caracteres", "May have at most %s characters")
	return Detail{Field: field, Code: "TOO_LONG", Message: message.With(strconv.Itoa(limit))}
}

// Malformed says that a field's value has the wrong form, and why.
func Malformed(field string, why i18n.Text) Detail {
	return Detail{Field: field, Code: "INVALID", Message: why}
}

// NotOneOf says that a field's value is outside its list.
func NotOneOf(field string, allowed ...string) Detail {
	return Malformed(field, i18n.T("Debe ser uno de: %s", "Must be one of: %s").With(strings.Join(allowed, ", ")))
}

// OutOfRange says that a field's number is outside its bounds.
func OutOfRange(field string, lowest, highest int) Detail {
	message := i18n.T("Debe estar entre %s y %s", "Must be between %s and %s")
	return Malformed(field, message.With(strconv.Itoa(lowest), strconv.Itoa(highest)))
}

// Invalid returns a ValidationFailed error with these details.
func Invalid(details ...Detail) *Error { return With(ValidationFailed, details...) }

// Fields collects what is wrong with an input, so that one answer names it all.
type Fields []Detail

// Add records a problem.
func (f *Fields) Add(details ...Detail) { *f = append(*f, details...) }

// Err is nil when nothing was recorded.
func (f Fields) Err() error {
	if len(f) == 0 {
		return nil
	}
	return Invalid(f...)
}
