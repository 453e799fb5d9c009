package importer

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/person"
)

// The positions of the columns.
const (
	colEmail = iota
	colName
	colSurname
	colPhone
	colDNI
	colUsername
	colType
	colHash
	colVerified
	colRoles
)

var columns = []sheet.Column{
	colEmail:    {Name: "email", Aliases: []string{"correo", "correo electrónico", "mail", "email address"}},
	colName:     {Name: "nombre", Aliases: []string{"nombres", "name", "first name", "given name"}},
	colSurname:  {Name: "apellido", Aliases: []string{"apellidos", "surname", "last name", "family name"}},
	colPhone:    {Name: "telefono", Aliases: []string{"phone", "phone number", "telephone"}},
	colDNI:      {Name: "dni", Aliases: []string{"documento", "document", "national id", "id number"}},
	colUsername: {Name: "nombre_usuario", Aliases: []string{"nombre de usuario", "usuario", "username"}},
	colType:     {Name: "tipo_usuario", Aliases: []string{"tipo de usuario", "tipo", "user type", "type"}},
	colHash:     {Name: "password_hash", Aliases: []string{"hash", "password", "contraseña", "encrypted password", "password digest"}},
	colVerified: {Name: "email_verificado", Aliases: []string{"verificado", "correo verificado", "email verified", "verified"}},
	colRoles:    {Name: "roles", Aliases: []string{"rol", "role"}, List: true},
}

// candidate is a row on its way to being an account.
type candidate struct {
	person.New
	line  int
	roles []string
	// problem is why it cannot be one.
	problem string
	exists  bool
}

var (
	yes       = strings.Fields("si s yes y true t verdadero v 1 1.0 x")
	no        = strings.Fields("no n false f falso 0 0.0")
	employees = strings.Fields("empleado empleada employee staff")
	customers = strings.Fields("cliente clienta customer client")
	// Databases and data tools write these for an empty cell. Only the first two can be nobody's name.
	nulls = []string{"NULL", `\N`, "null", "None", "NaN", "nan", "N/A", "n/a", "NA", "-"}

	formulaError = regexp.MustCompile(`^#(#+|N/[AD]|[¿¡]?[A-ZÚ]+(/0)?[?!])$`)
	// A spreadsheet took these for quantities: 5.2E+10, 987654321.0, 987,654,321 (or with hard spaces), or -71 for +51-122.
	mangledNumber = regexp.MustCompile(`^(\d+[.,]\d+[eE][+-]?\d+|\d+[eE][+-]\d+|[\d.,]+[.,]0|\d{3,}[.,]00|\d{1,3}([,\x{a0}\x{202f}]\d{3})+(\.00)?|-\d+)$`)
	// Django's mark of an account that has no password.
	unusableHash = regexp.MustCompile(`^!([A-Za-z0-9]{40})?$`)
)

// parse checks all that a row can tell about itself.
func parse(row sheet.Row, verifiedByDefault bool) candidate {
	c := candidate{line: row.Line, problem: row.Problem}
	if c.problem != "" {
		return c
	}
	var problems fault.Fields
	cells := make([]string, len(columns))
	for i, value := range row.Values {
		cells[i] = cell(&problems, i, value)
	}
	if len(problems) == 0 {
		c.read(&problems, cells, verifiedByDefault)
	}
	causes := make([]string, len(problems))
	for i, problem := range problems {
		causes[i] = problem.Field + ": " + problem.Message.EN
	}
	c.problem = strings.Join(causes, "; ")
	return c
}

// cell undoes what a spreadsheet did to a value, or reports that it cannot be undone.
func cell(problems *fault.Fields, column int, value string) string {
	isNumber := column == colPhone || column == colDNI
	isName := column == colName || column == colSurname || column == colUsername
	if isNumber {
		// Both are ways to tell a spreadsheet that digits are text.
		if value = strings.TrimPrefix(value, "'"); strings.HasPrefix(value, `="`) {
			value = strings.Trim(value[1:], `"`)
		}
	}
	switch null := slices.Index(nulls, value); {
	case null >= 0 && (null < 2 || !isName):
		return ""
	case formulaError.MatchString(value):
		complain(problems, column, text.Clean(value, 20)+" is a spreadsheet's error, not a value")
	case isNumber && mangledNumber.MatchString(value):
		complain(problems, column, text.Clean(value, 30)+" was rewritten as a quantity and may have lost digits; format the column as text and export it again")
	case strings.ContainsRune(value, utf8.RuneError):
		complain(problems, column, "Has characters that are not in the file's encoding; save it as UTF-8, or use --encoding")
	case isGarbled(value):
		complain(problems, column, "Looks like UTF-8 that was once read as Windows-1252, as when é shows as Ã©; export it again")
	}
	return value
}

func isGarbled(value string) bool {
	if !strings.ContainsAny(value, "ÂÃ") {
		return false
	}
	original, err := charmap.Windows1252.NewEncoder().String(value)
	return err == nil && utf8.ValidString(original)
}

// complain is in English alone, as the command that shows it is.
func complain(problems *fault.Fields, column int, cause string) {
	problems.Add(fault.Malformed(columns[column].Name, i18n.Text{EN: cause}))
}

func (c *candidate) read(problems *fault.Fields, cells []string, verifiedByDefault bool) {
	c.Profile = person.Profile{
		Email: cells[colEmail], Name: cells[colName], Surname: cells[colSurname],
		Phone: cells[colPhone], DNI: cells[colDNI], Username: cells[colUsername],
	}
	c.Check(problems)

	kind := text.Fold(cells[colType])
	if c.Employee = slices.Contains(employees, kind); kind != "" && !c.Employee && !slices.Contains(customers, kind) {
		complain(problems, colType, "Must be CLIENTE or EMPLEADO")
	}
	switch answer := text.Fold(cells[colVerified]); {
	case answer == "":
		// Staff vouch for an employee's email, as they do when they create one.
		c.Verified = verifiedByDefault || c.Employee
	case slices.Contains(yes, answer):
		c.Verified = true
	case !slices.Contains(no, answer):
		complain(problems, colVerified, "Must be yes or no, such as sí, no, true, false, VERDADERO, FALSO, 1 or 0")
	}

	c.PasswordHash = password.None
	if hash := cells[colHash]; hash != "" && !unusableHash.MatchString(hash) {
		var err error
		if c.PasswordHash, err = password.CheckImported(hash); err != nil {
			complain(problems, colHash, err.Error())
		}
	}

	c.roles = strings.FieldsFunc(strings.ToUpper(cells[colRoles]), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(`,;|[]{}"'`, r)
	})
	slices.Sort(c.roles)
	if c.roles = slices.Compact(c.roles); len(c.roles) > 0 && !c.Employee {
		complain(problems, colRoles, "A customer cannot hold a role; set tipo_usuario to EMPLEADO")
	}
}
