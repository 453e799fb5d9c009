package source

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/person"
)

var (
	employees = strings.Fields("empleado empleada employee staff")
	customers = strings.Fields("cliente clienta customer client")
	// staffRole finds the roles with which other systems mark their staff.
	staffRole = regexp.MustCompile(`(?i)admin|manager|editor|author\b|staff`)
	// unusableHash is Django's mark of an account that has no password.
	unusableHash = regexp.MustCompile(`^!([A-Za-z0-9]{40})?$`)
)

// read turns the usual columns into a person.
func (r *row) read() {
	cells := r.sortOut()
	if !cells[email].present || cells[email].Value == "" && r.file.Foreign() {
		// Many systems sign people in by a login that is their email.
		if login := cmp.Or(cells[username].Value, r.get("login")); strings.Contains(login, "@") {
			cells[email].Value = login
		}
	}
	if address := cells[email].Value; r.file.Foreign() && (address == "" || r.Deleted && !strings.Contains(address, "@")) {
		r.Skip = cmp.Or(r.Skip, skipNoEmail)
	}
	if r.Skip != "" {
		return
	}
	r.readProfile(&cells)
	r.readRoles(cells[userType], cells[roles])
	if r.MustChange && !r.Employee {
		r.note("had to change their password there; only employees are asked to here")
	}
	r.readHash(r.text(passwordHash, cells[passwordHash]))
	switch flag, at := cells[verified], cells[verifiedAt]; {
	case flag.Value != "":
		r.Verified = r.answer(columns[verified].name, flag.Value)
	case at.present:
		r.Verified = cmp.Or(r.answer(at.Name, at.Value), No)
	}
}

func (r *row) readProfile(cells *[active]cell) {
	before := len(r.problems)
	read := func(which meaning) string { return r.text(which, cells[which]) }
	r.Profile = person.Profile{
		Email: read(email), Name: read(givenName), Surname: read(surname), Phone: read(phone), DNI: read(dni), Username: read(username),
	}
	// Parts of a name are not guessed at: a lone full name is the nombre.
	switch {
	case r.Name != "":
	case !r.file.Foreign():
		r.Name = read(fullName)
	case !strings.EqualFold(cells[fullName].Value, r.Email):
		r.Name = strings.TrimSuffix(read(fullName), " "+r.Surname)
	}
	if len(r.problems) > before {
		return
	}
	if strings.Contains(r.Username, "@") && sameEmail(r.Username, r.Email) {
		r.Username = ""
	}
	var refused fault.Fields
	if person.Username(&refused, r.Username); len(refused) > 0 && r.file.Foreign() {
		r.Username = ""
		r.note(NoteUsername)
	}
	r.Check(&r.problems)
}

func sameEmail(one, other string) bool {
	one, _ = text.ParseEmail(one)
	other, _ = text.ParseEmail(other)
	return one == other
}

// readRoles takes another system's types and roles for its own, unless they are an employee's as Portero writes them.
func (r *row) readRoles(kindCell, rolesCell cell) {
	kind := text.Fold(kindCell.Value)
	r.Employee = slices.Contains(employees, kind)
	switch {
	case r.Employee:
		r.Notes = slices.DeleteFunc(r.Notes, func(note string) bool { return note == noteStaff })
	case r.file.Foreign():
		if staffRole.MatchString(kind) || staffRole.MatchString(rolesCell.Value) {
			r.note(noteStaff)
		}
		return
	case kind != "" && !slices.Contains(customers, kind):
		r.complain(columns[userType].name, "Must be CLIENTE or EMPLEADO")
	}
	r.Roles = strings.FieldsFunc(strings.ToUpper(rolesCell.Value), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(`,;|[]{}"'`, r)
	})
	slices.Sort(r.Roles)
	r.Roles = slices.Compact(r.Roles)
}

func (r *row) readHash(hash string) {
	r.Hash = password.None
	if hash == "" || unusableHash.MatchString(hash) {
		return
	}
	var err error
	if r.file.system.hash != nil {
		hash, err = r.file.system.hash(r, hash)
	}
	if err == nil {
		r.Hash, err = password.CheckImported(hash)
	}
	if err != nil {
		r.complain(columns[passwordHash].name, err.Error())
	}
	if r.file.Foreign() {
		r.Hash = password.AsCutting(r.Hash)
	}
}
