package text

import (
	"regexp"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

var codeForm = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,49}$`)

// CheckCode adds a problem unless value can name an app or an identity provider in an address.
func CheckCode(problems *fault.Fields, field, value string) {
	if !codeForm.MatchString(value) {
		problems.Add(fault.Malformed(field, i18n.T(
			"Admite de 1 a 50 letras sin acento, números, guiones y guiones bajos", "Must have 1 to 50 plain letters, digits, hyphens and underscores")))
	}
}
