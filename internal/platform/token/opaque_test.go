package token_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/platform/token"
)

func TestOpaqueTokens(t *testing.T) {
	plain, hash := token.NewOpaque()
	if other, _ := token.NewOpaque(); other == plain {
		t.Error("two tokens are equal")
	}
	if !token.WellFormed(plain) || uuid.MustParse(plain).Version() != 4 || token.Hash(plain) != hash {
		t.Errorf("NewOpaque() = %q, %q", plain, hash)
	}
	if got := token.Hash("abc"); got != "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" {
		t.Errorf("Hash(abc) = %s, which is not its SHA-256", got)
	}
	for _, bad := range []string{"", plain[1:], "{" + plain + "}", "urn:uuid:" + plain, strings.ReplaceAll(plain, "-", ""), "g" + plain[1:]} {
		if token.WellFormed(bad) {
			t.Errorf("WellFormed(%q) = true", bad)
		}
	}
}
