package cli

import (
	"slices"
	"strings"

	"github.com/agext/levenshtein"
	"github.com/spf13/pflag"

	"github.com/portero-auth/portero/internal/rule/access"
)

// vocabulary is the values of a flag, each with the English words that also mean it.
type vocabulary map[string][]string

var (
	userTypes     = vocabulary{"CLIENTE": {"customer"}, "EMPLEADO": {"employee"}}
	accountStates = vocabulary{
		"ACTIVA": {"active"}, "INACTIVA": {"inactive", "disabled", "deactivated"},
		"BLOQUEADA": {"locked", "blocked"}, "PENDIENTE_VERIFICACION": {"pending", "unverified"},
	}
	languages = vocabulary{"es": {"spanish"}, "en": {"english"}}
)

// vocabularies are by a command's first word and a flag's name.
var vocabularies = map[string]vocabulary{
	"accounts type": userTypes, "revoke-sessions type": userTypes, "apps for": userTypes, "accounts state": accountStates,
	"accounts sort":            {"fecha_creacion": {"created"}, "fecha_ultimo_acceso": {"last-login"}, "nombre_usuario": {"username"}},
	"create-employee language": languages, "tenants language": languages,
	"tenants state": {
		"trial": nil, "activo": {"active"}, "suspendido": {"suspended"}, "cancelado": {"cancelled", "canceled"}, "moroso": {"overdue"},
	},
	"tenants plan":         {"trial": nil, "basico": {"basic"}, "profesional": {"professional"}, "enterprise": nil},
	"tenants require-mfa":  {"nadie": {"nobody"}, "administradores": {"administrators", "admins"}, "empleados": {"employees"}},
	"tenants installation": {"cloud": nil, "onpremise": {"on-premise"}, "hybrid": nil},
}

// translated is a flag that stores the value which a word means. Any other word is left for the use case to refuse.
type translated struct {
	pflag.Value
	words vocabulary
}

func (t translated) Set(word string) error {
	matches := func(known string) bool { return strings.EqualFold(known, word) }
	for value, english := range t.words {
		if matches(value) || slices.ContainsFunc(english, matches) {
			return t.Value.Set(value)
		}
	}
	return t.Value.Set(word)
}

// warnOfNearMisses only warns: what looks like a slip may be another service's permission.
func warnOfNearMisses(c *call, permissions []string) {
	for _, given := range permissions {
		if slices.Contains(access.Permissions(), access.Permission(given)) {
			continue
		}
		for _, own := range access.Permissions() {
			if levenshtein.Distance(strings.ToUpper(given), string(own), nil) <= nearMiss {
				c.command.PrintErrf("Warning: %s gives nothing in Portero; did you mean %s?\n", given, own)
			}
		}
	}
}
