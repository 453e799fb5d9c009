package source

import (
	"regexp"
	"strings"
)

var django = system{
	code: "django", name: "Django",
	marks: []string{"model fields", "datejoined isstaff", "issuperuser lastlogin"},
	adapt: func(r *row) {
		id := r.get("pk", "id")
		if r.has("model") {
			// dumpdata has every model. One for users has a password, whatever the project calls it.
			model := r.take("model")
			r.fields = r.file.Object(r.take("fields"))
			if !strings.HasSuffix(model, "user") && (!r.has("password") || !r.has("lastlogin")) {
				r.Skip = "records of other models"
			}
		}
		r.Claims = []Claim{claimByID(id, r.get("email")), claimByName(r.get("username"), r.get("email"))}
	},
	hash: unsaltedMD5,
}

var bareMD5 = regexp.MustCompile(`^[0-9a-f]{32}$`)

// unsaltedMD5 labels the oldest hashes of Django and of WordPress.
func unsaltedMD5(_ *row, hash string) (string, error) {
	if bareMD5.MatchString(hash) {
		return "md5$$" + hash, nil
	}
	return hash, nil
}
