package source

import "strings"

var supabase = system{
	code: "supabase", name: "Supabase",
	marks:     []string{"rawusermetadata", "aud role", "instanceid encryptedpassword", "emailconfirmedat encryptedpassword"},
	looksLike: func(r *row) bool { return r.get("role") == "authenticated" },
	unused:    "emailchangeconfirmstatus",
	adapt: func(r *row) {
		r.supplyNames(r.take("rawusermetadata", "usermetadata"))
		// Its API leaves out email_confirmed_at while it is null, and a phone's confirmation sets confirmed_at too.
		if strings.HasPrefix(r.file.Format, "JSON") && r.has("aud") {
			r.supply("emailconfirmedat", "no")
		}
	},
}
