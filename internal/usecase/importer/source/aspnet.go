package source

var aspnet = system{
	code: "aspnet", name: "ASP.NET Identity",
	marks:  []string{"securitystamp", "normalizedemail", "lockoutend", "emailconfirmed passwordhash"},
	unused: "lockoutend lockoutenddateutc",
	adapt: func(r *row) {
		// A lock counts only for someone who can be locked out. The second name is that of Identity 2.
		if r.answer("LockoutEnabled", r.take("lockoutenabled")) != No {
			r.rename("lockoutend", "banneduntil")
			r.rename("lockoutenddateutc", "banneduntil")
		}
	},
}
