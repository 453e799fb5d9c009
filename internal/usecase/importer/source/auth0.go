package source

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/portero-auth/portero/internal/platform/sheet"
)

var auth0 = system{
	code: "auth0", name: "Auth0",
	marks: []string{"connection tenant", "identifiers passwordhash", "userid identities", "loginscount"},
	looksLike: func(r *row) bool {
		return auth0ID.MatchString(r.get("userid", "id")) || strings.HasPrefix(r.get("email"), "'") && r.isQuoted()
	},
	unused: "passwordsetdate lastpasswordreset",
	adapt: func(r *row) {
		if !strings.HasPrefix(r.file.Format, "JSON") {
			// Against formulas, Auth0 puts an apostrophe before each string of a CSV.
			for i, field := range r.fields {
				r.fields[i].Value = strings.TrimPrefix(field.Value, "'")
			}
		}
		for _, each := range decode[[]identifier](r, "identifiers") {
			if each.Type == "email" && each.Verified != nil && strings.EqualFold(cmp.Or(r.get("email"), each.Value), each.Value) {
				r.supply("emailverified", strconv.FormatBool(*each.Verified))
			}
			if slices.Contains([]string{"email", "username", "phone_number"}, each.Type) {
				r.supply(sheet.Key(each.Type), each.Value)
			}
		}
		if factors := r.take("multifactor"); factors != "" && factors != "[]" {
			r.note(noteFactor)
		}
		r.supplyNames(r.get("usermetadata"))
	},
}

// auth0ID is a connection and an id within it.
var auth0ID = regexp.MustCompile(`^'?[a-z][\w-]+\|\S`)

type identifier struct {
	Type, Value string
	Verified    *bool
}

// isQuoted reports whether each name in the row begins with an apostrophe.
func (r *row) isQuoted() bool {
	name := r.get("name", "givenname", "familyname")
	return name == "" || name[0] == '\''
}
