// Package person keeps an account's row and its customer or employee row in step.
// Registration, administration, import, SSO and sync all go through it, inside
// transactions of their own.
package person

import (
	"context"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
)

// Profile is who someone is, apart from their credentials.
type Profile struct {
	Email    string `json:"email"`
	Name     string `json:"nombre"`
	Surname  string `json:"apellido"`
	Phone    string `json:"telefono"`
	DNI      string `json:"dni"`
	Username string `json:"nombre_usuario"`
}

const (
	maxName     = 100
	maxPhone    = 30
	maxDNI      = 20
	maxUsername = 100
)

// Check normalises the fields and reports those that do not fit. Only the email is required.
func (p *Profile) Check(problems *fault.Fields) {
	p.Email = text.Email(problems, "email", p.Email)
	p.Name = text.Optional(problems, "nombre", p.Name, maxName)
	p.Surname = text.Optional(problems, "apellido", p.Surname, maxName)
	p.Phone = text.Optional(problems, "telefono", p.Phone, maxPhone)
	p.DNI = text.Optional(problems, "dni", p.DNI, maxDNI)
	p.Username = Username(problems, p.Username)
}

// RequireNames reports a missing name or surname, after Check.
func (p *Profile) RequireNames(problems *fault.Fields) {
	if p.Name == "" {
		problems.Add(fault.Required("nombre"))
	}
	if p.Surname == "" {
		problems.Add(fault.Required("apellido"))
	}
}

// Username returns the spelling under which a nombre_usuario is stored and looked up.
// It can hold no @, so that it is never mistaken for someone's email.
func Username(problems *fault.Fields, value string) string {
	value = text.Optional(problems, "nombre_usuario", strings.ToLower(value), maxUsername)
	if text.Printable(value) && strings.ContainsFunc(value, notInUsername) {
		problems.Add(fault.Malformed("nombre_usuario", i18n.T(
			"Admite letras, números, punto, guion y guion bajo", "May have letters, digits, dots, hyphens and underscores")))
	}
	return value
}

func notInUsername(r rune) bool {
	return !unicode.In(r, unicode.L, unicode.N, unicode.M) && !strings.ContainsRune("._-", r)
}

// SearchText is what a search for this person is matched against.
func (p *Profile) SearchText() string {
	return text.Fold(strings.Join([]string{p.Name, p.Surname, p.Username, p.Email, Compact(p.DNI), Compact(p.Phone)}, " "))
}

// Compact drops the spaces and punctuation that people write a DNI or a phone number with.
func Compact(number string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" +-./()", r) {
			return -1
		}
		return r
	}, number)
}

// ProfileOf reads the profile of an account that was loaded with its customer and employee.
func ProfileOf(account *ent.CuentaUsuario) Profile {
	profile := Profile{Email: account.Email, Username: account.NombreUsuario}
	if row := account.Edges.Cliente; row != nil {
		profile.Name, profile.Surname, profile.Phone, profile.DNI = row.Nombre, row.Apellido, row.Telefono, row.Dni
	}
	if row := account.Edges.Empleado; row != nil {
		profile.Name, profile.Surname, profile.Phone, profile.DNI = row.Nombre, row.Apellido, row.Telefono, row.Dni
	}
	return profile
}

// LoadProfile reads an account's profile from the database.
func LoadProfile(ctx context.Context, db *ent.Client, id uuid.UUID) (Profile, error) {
	account, err := db.CuentaUsuario.Query().Where(cuentausuario.ID(id)).WithCliente().WithEmpleado().Only(ctx)
	if err != nil {
		return Profile{}, notFound(err)
	}
	return ProfileOf(account), nil
}

// Changed lists, by their public names, the fields in which two profiles differ.
func (p *Profile) Changed(other Profile) []string {
	var fields []string
	for _, field := range [][3]string{
		{"email", p.Email, other.Email}, {"nombre", p.Name, other.Name}, {"apellido", p.Surname, other.Surname},
		{"telefono", p.Phone, other.Phone}, {"dni", p.DNI, other.DNI}, {"nombre_usuario", p.Username, other.Username},
	} {
		if field[1] != field[2] {
			fields = append(fields, field[0])
		}
	}
	return fields
}
