package source

import (
	"regexp"
	"strings"
)

var django = system{
	code: "django", name: "Django",
	marks: []string{"model fields", "datejoined isstaff", "issuperuser lastlogin"},
	adapt: func(r *row) {
		id, model := r.get("pk", "id"), r.get("model")
		if r.has("model") {
			if r.fields = r.file.Object(r.get("fields")); !r.isDjangoUser(model) {
				r.Skip = "records of other models"
			}
		}
		address := r.get("email")
		r.Claims = []Claim{claimByID(id, address), claimByName(r.get("username"), address)}
		if model != stockUser { // a project's own model often signs in by email
			r.Claims = append(r.Claims, claimByName(address, address))
		}
	},
	hash: unsaltedMD5,
}

const stockUser = "auth.user"

// isDjangoUser finds the users among dumpdata's models, whatever the project calls them.
func (r *row) isDjangoUser(model string) bool {
	switch {
	case r.has("historytype"): // django-simple-history's copy of what a user once was
		return false
	case strings.HasSuffix(model, "user"):
		return model == stockUser || r.has("password") || r.has("lastlogin")
	}
	return r.has("password") && r.has("lastlogin")
}

var bareMD5 = regexp.MustCompile(`^[0-9a-f]{32}$`)

// unsaltedMD5 labels the oldest hashes of Django and of WordPress.
func unsaltedMD5(_ *row, hash string) (string, error) {
	if bareMD5.MatchString(hash) {
		return "md5$$" + hash, nil
	}
	return hash, nil
}
