package source

import (
	"fmt"
	"strings"

	"github.com/portero-auth/portero/internal/platform/sheet"
)

// meaning is what a column holds.
type meaning int

const (
	email meaning = iota
	givenName
	fullName
	surname
	phone
	dni
	username
	userType
	passwordHash
	verified
	verifiedAt
	roles
	// The rest are states. A row may have several columns for each, and any one that says so counts.
	active
	disabled
	deleted
	bannedUntil
	status
	guest
	staff
	secondFactor
	meanings
)

type column struct {
	name string
	// keys must agree if a row fills several. The fallbacks count, in order, only if it fills none.
	keys, fallbacks []string
}

func named(name, keys, fallbacks string) column {
	return column{name, strings.Fields(keys), strings.Fields(fallbacks)}
}

var columns = [meanings]column{
	email:     named("email", "email correo correoelectronico mail emailaddress", "useremail customeremail direcciondecorreoelectronico"),
	givenName: named("nombre", "nombre nombres firstname givenname", ""),
	fullName:  named("nombre", "name", "fullname nombrecompleto displayname"),
	surname:   named("apellido", "apellido apellidos surname lastname familyname", ""),
	phone:     named("telefono", "telefono phone phonenumber telephone", ""),
	dni:       named("dni", "dni documento document nationalid idnumber", ""),
	username:  named("nombre_usuario", "nombreusuario nombredeusuario usuario username", ""),
	userType:  named("tipo_usuario", "tipousuario tipodeusuario tipo usertype type", ""),
	passwordHash: named("password_hash", "passwordhash hash password contrasena encryptedpassword passworddigest",
		"passwd userpass hashedpassword cryptedpassword"),
	verified:   named("email_verificado", "emailverificado verificado correoverificado emailverified verified", "emailconfirmed isverified verifiedemail"),
	verifiedAt: named("email_verified_at", "emailverifiedat emailconfirmedat", "verifiedat confirmedat"),
	roles:      named("roles", "roles rol role", ""),

	active: named("", "activo activa esactivo active isactive enabled isenabled habilitado", ""),
	disabled: named("", "inactivo inactive disabled isdisabled deshabilitado desactivado blocked isblocked bloqueado banned isbanned "+
		"suspended issuspended suspendido disabledat deactivatedat blockedat bannedat suspendedat", ""),
	deleted:      named("", "eliminado eseliminado borrado deleted isdeleted deletedat", ""),
	bannedUntil:  named("", "bloqueadohasta banneduntil blockeduntil lockeduntil suspendeduntil", ""),
	status:       named("", "estado status state accountstatus", ""),
	guest:        named("", "isguest isguestuser isanonymous", ""),
	staff:        named("", "isstaff issuperuser issuperadmin isadmin", ""),
	secondFactor: named("", "twofactorenabled twofactorconfirmedat totp totpsecret mfaenabled", ""),
}

// alias is what a key means. The lower its rank, the more it counts.
type alias struct {
	meaning meaning
	rank    int
}

var aliases = func() map[string]alias {
	all := map[string]alias{}
	for which, column := range columns {
		for _, key := range column.keys {
			all[key] = alias{meaning: meaning(which)}
		}
		for i, key := range column.fallbacks {
			all[key] = alias{meaning(which), i + 1}
		}
	}
	return all
}()

// scoreHeader counts the known columns of a header. One must be the email, or a login that may hold it.
func scoreHeader(keys []string) (known int) {
	var hasEmail, hasLogin bool
	for _, key := range keys {
		found, isKnown := aliases[key]
		hasEmail = hasEmail || isKnown && found.meaning == email
		hasLogin = hasLogin || key == "login" || key == "username"
		if isKnown || key == "login" {
			known++
		}
	}
	if hasEmail || hasLogin && known > 1 {
		return known
	}
	return 0
}

// cell is the field that gives a row one of its meanings.
type cell struct {
	sheet.Field
	rank    int
	present bool
}

// sortOut picks the row's cell for each meaning, reads its states, and notes the fields that are left.
func (r *row) sortOut() (cells [active]cell) {
	for _, field := range r.fields {
		found, known := aliases[field.Key]
		if !known || found.meaning >= active && !r.readState(found.meaning, field) {
			r.file.leave(field)
		}
		if !known || found.meaning >= active {
			continue
		}
		if r.file.system != &portero {
			field.Value = withoutNull(found.meaning, field.Value)
		}
		held, next := &cells[found.meaning], cell{field, found.rank, true}
		// An empty time of verification is itself an answer.
		filled, wasFilled := field.Value != "" || found.meaning == verifiedAt, held.Value != "" || found.meaning == verifiedAt
		switch {
		case !held.present, filled && (!wasFilled || next.rank < held.rank):
			*held = next
		case field.Value != "" && next.rank == held.rank && field.Value != held.Value && found.meaning != verifiedAt:
			r.complain(columns[found.meaning].name, fmt.Sprintf("Is given twice, in %.40q and %.40q", held.Name, field.Name))
		}
	}
	return cells
}
