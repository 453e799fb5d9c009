package source

import (
	"regexp"
	"strings"
)

var django = system{
	code: "django", name: "Django",
	marks: []string{"model fields", "datejoined isstaff", "issuperuser lastlogin"},
	adapt: func(r *row) {
		if !r.has("model") {
			return
		}
		// dumpdata has every model. One for users has a password, whatever the project calls it.
		model := r.take("model")
		r.fields = r.file.Object(r.take("fields"))
		if !strings.HasSuffix(model, "user") && (!r.has("password") || !r.has("lastlogin")) {
			r.Skip = "records of other models"
		}
		if model == "account.emailaddress" && truth(r.get("verified")) == No {
			r.Skip = "records of emails that django-allauth has not verified; --verified admits their people too"
		}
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
