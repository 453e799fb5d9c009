package source

import "strings"

var spring = system{
	code: "spring", name: "Spring Security",
	looksLike: func(r *row) bool {
		isStock := r.has("username") && r.has("password") && r.has("enabled") && len(r.fields) == 3
		return isStock || r.has("enabled") && strings.HasPrefix(r.get("password"), "{")
	},
	adapt: func(r *row) {
		r.rename("accountnonlocked", "enabled")
		r.rename("accountnonexpired", "enabled")
	},
}
