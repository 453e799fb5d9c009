package password

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/platform/secret"
)

func vault(tb testing.TB, key string, previous ...string) Vault {
	tb.Helper()
	box, err := secret.NewBox(key, previous...)
	if err != nil {
		tb.Fatal(err)
	}
	return Vault{Box: box}
}

func TestWeakHashesNeedTheSecret(t *testing.T) {
	own, thief := hasher(t, settings(4, true)), hasher(t, settings(4, true))
	thief.Vault = vault(t, "guessed")
	for _, v := range vectors(t) {
		hash, _ := CheckImported(v.hash)
		stored := own.Vault.Seal(hash)
		weak := regexp.MustCompile(`(?i)phpass|MD[45]|digest|pbkdf2|hashlib|ASP.NET|Firebase|clear|LDAP`).MatchString(v.maker) && !strings.Contains(v.maker, "slow")
		if weak != strings.HasPrefix(stored, SealedPrefix) || Kind(stored) != Kind(hash) {
			t.Errorf("%s is stored as %s", v.maker, stored)
		}
		expect(t, thief, stored, v.plain, !weak)
	}
}

func TestAChangeOfSecretKeepsSealedHashes(t *testing.T) {
	hash := "md5$" + strings.Repeat("s", maxSealable-37) + "$" + strings.Repeat("a", 32)
	stored := vault(t, "first").Seal(hash)
	if room := maxStoredLength - len(stored) + len("digest") - len("firebase"); room < 0 {
		t.Errorf("the longest sealed hash is over its column by %d", -room)
	}
	if _, err := vault(t, "second").Reseal(stored); !errors.Is(err, secret.ErrWrongKey) {
		t.Errorf("without the previous key: %v", err)
	}
	resealed, _ := vault(t, "second", "first").Reseal(stored)
	if opened, err := vault(t, "second").Open(resealed); opened != hash || err != nil {
		t.Errorf("got %q, %v", opened, err)
	}
	if again, err := vault(t, "second").Reseal(resealed); again != resealed || err != nil {
		t.Errorf("resealed twice: %v", err)
	}
}
