package guard_test

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/guard"
)

func TestBadConfigNamesItsField(t *testing.T) {
	const url = "http://127.0.0.1:1"
	for _, test := range []struct {
		field  string
		config guard.Config
	}{
		{"URL", guard.Config{}},
		{"URL", guard.Config{URL: "auth.example.com"}},
		{"InternalURL", guard.Config{URL: url, InternalURL: url + "?a=b"}},
		{"StaleAfter", guard.Config{URL: url, StaleAfter: 30}},
		{"MaxEndedSessions", guard.Config{URL: url, MaxEndedSessions: -1}},
		{"FeedKey", guard.Config{URL: url, FeedKey: "read from a file\n"}},
	} {
		if _, err := guard.New(test.config); err == nil || !strings.HasPrefix(err.Error(), "guard: "+test.field) {
			t.Errorf("bad %s: %v", test.field, err)
		}
	}
}
