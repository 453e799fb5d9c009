package source

import "errors"

var prestashop = system{
	code: "prestashop", name: "PrestaShop",
	marks:  []string{"idcustomer", "idemployee passwd", "lastpasswdgen", "securekey", "passwd firstname", "passwd isguest"},
	unused: "lastpasswdgen resetpasswordvalidity",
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
