package source

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/portero-auth/portero/internal/platform/password"
)

// hashKeys are a site's own secrets, without which its hashes cannot be checked.
type hashKeys struct {
	firebase  password.Firebase
	cookieKey string
}

var (
	// cookieKeySetting is a line of app/config/parameters.php, or of the older config/settings.inc.php.
	cookieKeySetting = regexp.MustCompile(`(?i)['"]_?cookie_key_?['"]\s*(?:=>|,)\s*['"]([^'"\s]+)['"]`)
	bareKey          = regexp.MustCompile(`^['"]?(\w{16,})['"]?$`)
)

// readHashKeys takes Firebase's parameters as its console or its API shows them, or PrestaShop's key alone or among its settings.
func readHashKeys(content []byte) (keys hashKeys, err error) {
	if content == nil {
		return keys, nil
	}
	if content, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), content); err != nil {
		return keys, fmt.Errorf("--hash-config: %w", err)
	}
	find := func(form *regexp.Regexp) string {
		if found := form.FindSubmatch(bytes.TrimSpace(content)); found != nil {
			return string(found[1])
		}
		return ""
	}
	setting := func(name string) string {
		return find(regexp.MustCompile(`(?i)` + name + `"?\s*[:=][ \t]*["']?([\w+/=-]*)`))
	}
	keys.cookieKey = cmp.Or(find(cookieKeySetting), find(bareKey))
	keys.firebase = password.Firebase{
		SignerKey: setting("signer_?key"), SaltSeparator: setting("salt_?separator"), Rounds: setting("rounds"), MemoryCost: setting("mem(?:ory)?_?cost"),
	}
	switch given := keys.firebase; {
	case keys.cookieKey != "":
	case given.SignerKey == "":
		err = errors.New("--hash-config: the file holds neither Firebase's hash parameters nor PrestaShop's cookie key")
	case given.Rounds == "" || given.MemoryCost == "" || !bytes.Contains(bytes.ToLower(content), []byte("separator")):
		err = errors.New("--hash-config: Firebase's parameters need base64_signer_key, base64_salt_separator, rounds and mem_cost")
	}
	return keys, err
}
