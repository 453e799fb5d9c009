package source

import (
	"errors"
	"slices"
)

var prestashop = system{
	code: "prestashop", name: "PrestaShop",
	marks:  []string{"idcustomer", "idemployee passwd", "lastpasswdgen", "securekey", "passwd firstname", "passwd isguest"},
	unused: "lastpasswdgen resetpasswordvalidity",
	adapt: func(r *row) {
		// Its GDPR module gives the orders of erased customers to one of these.
		if slices.Contains([]string{"anonymous@psgdpr.com", "anonymous@anonymous.com"}, r.get("email")) {
			r.Skip = skipService
		}
	},
	hash: func(r *row, hash string) (string, error) {
		if !bareMD5.MatchString(hash) {
			return hash, nil
		}
		if r.file.keys.cookieKey == "" {
			return "", errors.New("an MD5 hash needs the shop's cookie key; give app/config/parameters.php or config/settings.inc.php with --hash-config")
		}
		r.Keyed = true
		return "md5$" + r.file.keys.cookieKey + "$" + hash, nil
	},
}
