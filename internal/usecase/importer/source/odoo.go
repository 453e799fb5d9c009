package source

import (
	"slices"
	"strings"
)

var odoo = system{
	code: "odoo", name: "Odoo",
	marks: []string{"login partnerid", "login share", "login companyid", "login latestauthentication"},
	adapt: func(r *row) {
		r.rename("passwordcrypt", "passwordhash") // up to version 11
		switch login := r.get("login"); {
		case slices.Contains([]string{"__system__", "default", "public", "portaltemplate"}, login):
			r.Skip = skipService
		case strings.Contains(login, "@"):
			// People sign in with the login, and a joined partner's email may be another.
			r.take("email")
			r.rename("login", "email")
		default:
			r.rename("login", "username")
		}
		// Those who do not "share" are the company's own.
		if r.answer("share", r.take("share")) == No {
			r.note(noteStaff)
		}
	},
}
