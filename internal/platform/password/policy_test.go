package password

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
)

func TestCheck(t *testing.T) {
	for plain, want := range map[string]string{
		"Abcdefg1":                            "",
		"Ñandú123":                            "",
		"Пароль12":                            "",
		"   Ab1  ":                            "",
		"Aa1" + strings.Repeat("x", 69):       "",
		"Aa1" + strings.Repeat("n\u0303", 34): "", // 105 bytes as typed, 71 in NFC
		"Aa1" + strings.Repeat("x", 70):       "TOO_LONG",
		"Aa1" + strings.Repeat("ñ", 35):       "TOO_LONG",
		"Abcdef1":                             "TOO_SHORT",
		"An\u0303n\u0303n\u0303n\u0303a1":     "TOO_SHORT",
		"abcdefg1":                            "MISSING_UPPERCASE",
		"ABCDEFG1":                            "MISSING_LOWERCASE",
		"Abcdefgh":                            "MISSING_DIGIT",
		"!":                                   "TOO_SHORT MISSING_UPPERCASE MISSING_LOWERCASE MISSING_DIGIT",
		"Abcdefg1\x00":                        "INVALID_CHARACTER",
		"Abcdefg1\xf1":                        "INVALID_CHARACTER",
		"Abcdefg1\uFFFD":                      "INVALID_CHARACTER",
	} {
		var codes []string
		err := Check("new_password", plain)
		if refusal, ok := fault.As(err); ok && refusal.Code == fault.WeakPassword {
			for _, detail := range refusal.Details {
				codes = append(codes, detail.Code)
				if detail.Field != "new_password" {
					t.Errorf("Check(%q) blames %q", plain, detail.Field)
				}
			}
		}
		if got := strings.Join(codes, " "); got != want || (err == nil) != (want == "") {
			t.Errorf("Check(%q) = %v [%s], want [%s]", plain, err, got, want)
		}
	}
	if err := Check("password", ""); !fault.Is(err, fault.ValidationFailed) {
		t.Errorf("an empty password: %v", err)
	}
}

func TestTemporaryPasswordsMeetThePolicyAndDiffer(t *testing.T) {
	seen := map[string]bool{}
	for range 1000 {
		plain := Temporary()
		if err := Check("password", plain); err != nil || seen[plain] || strings.ContainsAny(plain, "iIlLoO01") {
			t.Fatalf("%q: repeated %t, %v", plain, seen[plain], err)
		}
		seen[plain] = true
	}
}
