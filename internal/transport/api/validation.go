package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"regexp"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

// huma builds its own errors through these two variables. They are made to give
// Portero's body, and never to echo a rejected value, which may be a password.
func init() {
	huma.NewError = func(status int, message string, causes ...error) huma.StatusError {
		return request.Explain(context.Background(), translate(status, message, causes))
	}
	huma.NewErrorWithContext = func(ctx huma.Context, status int, message string, causes ...error) huma.StatusError {
		return request.Explain(ctx.Context(), translate(status, message, causes))
	}
}

func translate(status int, message string, causes []error) error {
	switch {
	case status == http.StatusRequestEntityTooLarge:
		return fault.New(fault.PayloadTooLarge)
	case status == http.StatusUnsupportedMediaType:
		return fault.Invalid(fault.NotOneOf("Content-Type", "application/json"))
	case status == http.StatusRequestTimeout || message == "cannot read request body":
		return fault.Invalid(fault.Malformed("body", i18n.T("No llegó completo", "Did not arrive whole")))
	case status >= http.StatusInternalServerError:
		return errors.Join(append(causes, errors.New(message))...)
	case len(causes) == 0:
		return fault.Invalid(fault.Required("body"))
	}
	var problems fault.Fields
	for _, cause := range causes {
		if detail, ok := errors.AsType[*huma.ErrorDetail](cause); ok {
			problems.Add(describe(detail))
		}
	}
	return fault.Invalid(problems...)
}

var (
	missingProperty = regexp.MustCompile(`^expected required property (\S+) to be present`)
	undecodedField  = regexp.MustCompile(`Go struct field \S*\.(\w+) of type`)
)

// expectations are huma's messages, which come from the schema and so hold nothing of the caller's.
var expectations = []struct {
	pattern *regexp.Regexp
	message i18n.Text
}{
	{regexp.MustCompile(`^expected string$`), i18n.T("Debe ser un texto", "Must be a string")},
	{regexp.MustCompile(`^(?:expected|invalid) boolean`), i18n.T("Debe ser true o false", "Must be true or false")},
	{regexp.MustCompile(`^(?:expected|invalid) integer`), i18n.T("Debe ser un número entero", "Must be a whole number")},
	{regexp.MustCompile(`^expected number$`), i18n.T("Debe ser un número", "Must be a number")},
	{regexp.MustCompile(`^expected array$`), i18n.T("Debe ser una lista", "Must be an array")},
	{regexp.MustCompile(`^expected object$`), i18n.T("Debe ser un objeto JSON", "Must be a JSON object")},
	{regexp.MustCompile(`^expected number >= (\S+)$`), i18n.T("Debe ser %s o más", "Must be %s or more")},
	{regexp.MustCompile(`^expected number <= (\S+)$`), i18n.T("Debe ser %s o menos", "Must be %s or less")},
	{regexp.MustCompile(`^expected length <= (\d+)$`), i18n.T("Admite hasta %s caracteres", "May have at most %s characters")},
	{regexp.MustCompile(`^expected value to be one of "(.*)"$`), i18n.T("Debe ser uno de: %s", "Must be one of: %s")},
	{regexp.MustCompile(`base64`), i18n.T("Debe estar en base64", "Must be in base64")},
	{regexp.MustCompile(`(?i)uuid`), i18n.T("Debe ser un UUID", "Must be a UUID")},
	{regexp.MustCompile(`(?i)date-time|date/time`), i18n.T("Debe ser una fecha RFC 3339", "Must be an RFC 3339 time")},
	{regexp.MustCompile(`^required \w+ parameter is missing`), fault.Required("").Message},
}

func describe(detail *huma.ErrorDetail) fault.Detail {
	_, field, nested := strings.Cut(text.Clean(detail.Location, 100), ".")
	if match := missingProperty.FindStringSubmatch(detail.Message); match != nil {
		return fault.Required(strings.TrimPrefix(field+"."+match[1], "."))
	}
	if match := undecodedField.FindStringSubmatch(detail.Message); match != nil {
		field = match[1]
	} else if !nested && detail.Message != "expected object" {
		return fault.Malformed("body", i18n.T("No es JSON válido", "Is not valid JSON"))
	}
	field = cmp.Or(field, "body")
	for _, known := range expectations {
		if match := known.pattern.FindStringSubmatch(detail.Message); match != nil {
			return fault.Malformed(field, known.message.With(match[1:]...))
		}
	}
	return fault.Malformed(field, i18n.T("No tiene el formato esperado", "Does not have the expected form"))
}
