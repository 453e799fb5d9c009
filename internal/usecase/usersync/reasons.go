package usersync

import (
	"strings"
	"sync"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/person"
)

// Why a change was not applied. Reasons travel and are stored in English, whatever each side speaks.
const (
	reasonBarred        = "The account holds a global role or belongs to another tenant"
	reasonAdministrator = "The account is an administrator here, so no other shop can deactivate, delete or erase it"
	reasonActivateHere  = "The account holds a role here, so it can only be activated here"
	reasonRoleEmail     = "The account holds a role here, so its email can only be changed here"
	reasonKnownEmail    = "The account is of a customer who was known here, so its email can only be changed here"
	reasonNotBoolean    = "Must be true or false"
	reasonTooLong       = "Is too long"
	reasonNotStored     = "The change could not be stored; the receiver's log says why"
	reasonErased        = "The account has been erased"
	reasonUnknownOrigin = "A deactivation has an unknown origin"
	reasonNoID          = "The account has no id"
	reasonBadVersion    = "A version is out of range"
	reasonLost          = "a concurrent change won"
)

var toSpanish = sync.OnceValue(func() *strings.Replacer {
	pairs := []string{
		reasonBarred, "La cuenta tiene un rol global o es de otra organización",
		reasonAdministrator, "La cuenta es administradora aquí, así que otra tienda no puede desactivarla, eliminarla ni borrarla",
		reasonActivateHere, "La cuenta tiene un rol aquí, así que solo puede activarse aquí",
		reasonRoleEmail, "La cuenta tiene un rol aquí, así que su email solo puede cambiarse aquí",
		reasonKnownEmail, "La cuenta es de un cliente ya conocido aquí, así que su email solo puede cambiarse aquí",
		reasonNotBoolean, "Debe ser true o false",
		reasonTooLong, "Es demasiado largo",
		reasonNotStored, "No se pudo guardar el cambio; el registro del receptor dice por qué",
		reasonErased, "La cuenta fue borrada",
		reasonUnknownOrigin, "Una desactivación tiene un origen desconocido",
		reasonNoID, "La cuenta no tiene id",
		reasonBadVersion, "Una versión está fuera de rango",
		reasonLost, "ganó un cambio simultáneo",
	}
	// The rest are what a profile's own checks say, so they are asked.
	var problems fault.Fields
	long := strings.Repeat("a", maxValue)
	for _, bad := range []person.Profile{{Name: "\x00", Username: "!"}, {Email: "@", Name: long, Phone: long, DNI: long}} {
		bad.Check(&problems)
	}
	for _, refusal := range []*fault.Error{fault.New(fault.EmailAlreadyExists), person.UsernameTaken()} {
		problems.Add(fault.Detail{Message: refusal.Message})
	}
	for _, problem := range problems {
		pairs = append(pairs, problem.Message.EN, problem.Message.ES)
	}
	return strings.NewReplacer(pairs...)
})

// Explain gives a row's mensaje_error in both languages.
func Explain(stored string) i18n.Text { return i18n.T(toSpanish().Replace(stored), stored) }
