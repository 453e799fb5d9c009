package password

import (
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"
)

func upgrade(t *testing.T, h *Hasher, hash, plain string) string {
	t.Helper()
	expect(t, h, hash, plain, true)
	upgraded, err := h.Upgrade(t.Context(), hash, plain)
	if err != nil {
		t.Fatal(err)
	}
	return upgraded
}

func TestEveryHashIsUpgradedOnceHoweverItsAccentsAreTyped(t *testing.T) {
	h := hasher(t, settings(5, true))
	for _, v := range vectors(t) {
		if strings.Contains(v.maker, "slow") {
			continue
		}
		hash, _ := CheckImported(v.hash)
		composed, decomposed := norm.NFC.String(v.plain), norm.NFD.String(v.plain)
		expect(t, h, hash, decomposed, true)
		upgraded := upgrade(t, h, h.Vault.Seal(hash), composed)
		want := "$2a$05$"
		if len(composed) > maxBytes {
			want = "bcrypt_sha256$" + want
			expect(t, h, upgraded, composed[:maxBytes], false)
		}
		if !strings.HasPrefix(upgraded, want) || upgrade(t, h, upgraded, decomposed) != upgraded {
			t.Errorf("%s became %s", v.maker, upgraded)
		}
	}
}

func TestAPasswordThatWasCutStaysCut(t *testing.T) {
	long := strings.Repeat("x", maxBytes-1) + "ñandú" // cut inside a letter
	made, _ := bcrypt.GenerateFromPassword([]byte(long[:maxBytes]), 4)
	bothWays(t, 5, func(t *testing.T, h *Hasher) {
		expect(t, h, string(made), long, false)
		for _, hash := range []string{"$2y" + string(made[3:]), AsCutting(string(made))} {
			expect(t, h, hash, "y"+long[1:], false)
			upgraded := upgrade(t, h, hash, long+"slip")
			expect(t, h, upgraded, long, true)
			if h.NeedsUpgrade(upgraded) || bcrypt.CompareHashAndPassword([]byte(upgraded), []byte(long[:maxBytes])) != nil {
				t.Errorf("%s is not plain bcrypt of the configured cost", upgraded)
			}
		}
	})
}

func TestAStraySpaceThatWordPressForgaveIsNotKept(t *testing.T) {
	h := hasher(t, settings(5, true))
	for _, v := range vectors(t) {
		if strings.Contains(v.maker, "WordPress") && upgrade(t, h, v.hash, v.plain+" ") != v.hash {
			t.Errorf("%s was upgraded to a password that ends in a space", v.maker)
		}
	}
}
