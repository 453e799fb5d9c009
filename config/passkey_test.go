package config

import (
	"maps"
	"testing"
)

func TestThePasskeyDomain(t *testing.T) {
	for _, each := range []struct{ publicURL, given, want string }{
		{"", "", "localhost"},
		{"https://ID.Ñandú.example/id", "", "id.xn--and-6ma2c.example"},
		{"http://192.0.2.1:8080", "", ""},
		{"https://id.example.com", "Example.com", "example.com"},
		{"https://id.example.com", "ample.com", "refused"},
		{"https://id.example.com", "com", "refused"},
		{"https://id.example.com", "https://example.com", "refused"},
	} {
		given := map[string]string{"AUTH_DATA_DIR": t.TempDir(), "AUTH_PUBLIC_URL": each.publicURL, "AUTH_PASSKEY_DOMAIN": each.given}
		maps.DeleteFunc(given, func(_, value string) bool { return value == "" })
		got := "refused"
		if c, err := FromValues(given); err == nil {
			got = c.PasskeyDomain
		}
		if got != each.want {
			t.Errorf("%q at %q: got %q, want %q", each.given, each.publicURL, got, each.want)
		}
	}
}
