package source

var wordpress = system{
	code: "wordpress", name: "WordPress or WooCommerce",
	marks:  []string{"userlogin useremail", "userpass", "usernicename", "ispayingcustomer", "totalspend aov"},
	unused: "useractivationkey lastactive wclastactive",
	adapt: func(r *row) {
		r.rename("userlogin", "username")
		r.rename("spam", "disabled") // on a network of sites
		r.supply("firstname", r.take("billingfirstname"))
		r.supply("lastname", r.take("billinglastname"))
		r.supply("phone", r.take("billingphone"))
		// WordPress leaves it at 0. Any other value is a plugin's, and is reported.
		if truth(r.get("userstatus")) == No {
			r.take("userstatus")
		}
		// WooCommerce's report of customers lists those who bought without an account too.
		if r.has("aov") && r.has("username") && r.get("username") == "" {
			r.Skip = skipGuest
		}
	},
	hash: unsaltedMD5,
}
