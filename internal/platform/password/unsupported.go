package password

import (
	"errors"
	"regexp"
)

// strangers are hashes that can be told by their look, but not verified.
var strangers = []struct {
	fits *regexp.Regexp
	kind string
}{
	{regexp.MustCompile(`^\$(1|apr1)\$`), "MD5-crypt"},
	{regexp.MustCompile(`^\$5\$`), "SHA-256-crypt"},
	{regexp.MustCompile(`^\$6\$`), "SHA-512-crypt"},
	{regexp.MustCompile(`^\$7\$`), "libsodium's scrypt"},
	{regexp.MustCompile(`^\$g?y\$`), "yescrypt"},
	{regexp.MustCompile(`^U?\$S\$`), "Drupal 7's SHA-512"},
	{regexp.MustCompile(`^\$bcrypt-sha256\$`), "passlib's bcrypt-sha256"},
	{regexp.MustCompile(`^crypt\$`), "DES crypt"},
	{regexp.MustCompile(`^(pbkdf2:|scrypt:|sha256\$)`), "one of Werkzeug's"},
	{regexp.MustCompile(`^\*[0-9A-F]{40}$`), "MySQL's PASSWORD()"},
	{regexp.MustCompile(`^\$sealed\$`), "a hash that another Portero encrypted (move it with accounts export-all)"},
	{regexp.MustCompile(`^\{"key_id"`), "a hash that Supabase encrypted"},
	{regexp.MustCompile(`^(?i)[0-9a-f]{32}$`), "bare MD5 (if it is PrestaShop's, WordPress's or Django's, say so with --from)"},
	{regexp.MustCompile(`^(?i)[0-9a-f]{40}$`), "bare SHA-1"},
	{regexp.MustCompile(`^(?i)[0-9a-f]{64}$`), "bare SHA-256"},
	{regexp.MustCompile(`^(?i)[0-9a-f]{128}$`), "bare SHA-512"},
	{regexp.MustCompile(`^(?i)[0-9a-f]{32,}:[^:]+$`), "a digest and its salt (if it is Magento's, say so with --from)"},
	{regexp.MustCompile(`^[A-Za-z0-9+/]{86}==$`), "64 bytes in base64 (if it is Firebase's, say so with --from)"},
}

func unsupported(hash string) error {
	for _, stranger := range strangers {
		if stranger.fits.MatchString(hash) {
			return errors.New("this kind of hash is not supported: it looks like " + stranger.kind)
		}
	}
	return errors.New("the hash is not in a known format; if it is a password in clear, leave it out")
}
