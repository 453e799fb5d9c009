package password

import (
	"crypto/hmac"
	"crypto/sha512"
	"encoding/base64"
	"strings"

	"golang.org/x/crypto/bcrypt"
)

// parseWordPress reads the hash of WordPress 6.8: $wp, and bcrypt of an HMAC of the password.
func parseWordPress(hash string) (*derivedHash, error) {
	inner, err := parseBcrypt(strings.TrimPrefix(hash, "$wp"))
	if err != nil {
		return nil, err
	}
	if inner.parsed.Cost() > maxImportedCost {
		return nil, errCost
	}
	return &derivedHash{digest: []byte(hash), respell: asWordPress, derive: func(password []byte) []byte {
		mac := hmac.New(sha512.New384, []byte("wp-sha384"))
		mac.Write(password)
		// The library gives a verdict, and no digest to compare.
		if bcrypt.CompareHashAndPassword([]byte(inner.encoded), base64.StdEncoding.AppendEncode(nil, mac.Sum(nil))) != nil {
			return nil
		}
		return []byte(hash)
	}}, nil
}

var phpSlashes = strings.NewReplacer(`\`, `\\`, `'`, `\'`, `"`, `\"`)

// asWordPress is a password as WordPress's forms hash it: trimmed, and with a backslash before each quote.
func asWordPress(plain string) string { return phpSlashes.Replace(strings.Trim(plain, " \t\n\r\v")) }
