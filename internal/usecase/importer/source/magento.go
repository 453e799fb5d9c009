package source

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

var magento = system{
	code: "magento", name: "Magento",
	marks:  []string{"website store", "createdin", "rptoken", "websiteid groupid"},
	unused: "disableautogroupchange",
	adapt: func(r *row) {
		// It holds the key of the mailed link until that is followed.
		if r.has("confirmation") {
			r.supply("emailverified", strconv.FormatBool(r.take("confirmation") == ""))
		}
		r.rename("lockexpires", "banneduntil")
	},
	hash: func(_ *row, hash string) (string, error) {
		// Before there were versions, the digest's length told MD5 from SHA-256.
		digest, salt, _ := strings.Cut(hash, ":")
		if version := slices.Index([]int{32, 64}, len(digest)); version >= 0 && !strings.Contains(salt, ":") {
			return fmt.Sprintf("%s:%s:%d", digest, salt, version), nil
		}
		return hash, nil
	},
}
