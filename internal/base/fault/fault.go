// Package fault holds the errors that callers are meant to see. It knows no
// transport: the ways in turn a Code into an HTTP status or an exit code.
package fault

import (
	"errors"
	"strings"
	"time"

	"github.com/portero-auth/portero/internal/base/i18n"
)

// Error is a refusal with a stable code and a message for people.
type Error struct {
	Code    Code
	Message i18n.Text
	Details []Detail
	// RetryAfter is set for RateLimitExceeded and Unavailable.
	RetryAfter time.Duration
	// Until is set for an AccountLocked that ends by itself.
	Until time.Time
	// Token lets the caller take the next step of a sign-in that is not finished.
	// It is a secret, and Error never prints it.
	Token string
}

// Detail says what is wrong with one field of an input.
type Detail struct {
	Field   string
	Code    string
	Message i18n.Text
}

// New returns an error with the code's usual message.
func New(code Code) *Error { return &Error{Code: code, Message: messages[code]} }

// Say returns an error with a message of its own.
func Say(code Code, message i18n.Text) *Error { return &Error{Code: code, Message: message} }

// Retry returns an error that tells the caller when to come back.
func Retry(code Code, after time.Duration) *Error {
	return &Error{Code: code, Message: messages[code], RetryAfter: after}
}

// With returns an error with the code's usual message and these details.
func With(code Code, details ...Detail) *Error {
	return &Error{Code: code, Message: messages[code], Details: details}
}

func (e *Error) Error() string {
	if len(e.Details) == 0 {
		return e.Message.EN
	}
	causes := make([]string, len(e.Details))
	for i, detail := range e.Details {
		causes[i] = detail.Field + ": " + detail.Message.EN
	}
	return e.Message.EN + " (" + strings.Join(causes, "; ") + ")"
}

// As finds the Error in err's chain.
func As(err error) (*Error, bool) { return errors.AsType[*Error](err) }

// CodeOf is err's code: empty for nil, Internal for an error that is not a refusal.
func CodeOf(err error) Code {
	if err == nil {
		return ""
	}
	if refusal, ok := As(err); ok {
		return refusal.Code
	}
	return Internal
}

// Is reports whether err is a refusal with this code.
func Is(err error, code Code) bool { return CodeOf(err) == code }
