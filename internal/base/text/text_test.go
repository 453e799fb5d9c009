package text_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
)

func TestEmailHasOneSpelling(t *testing.T) {
	for typed, want := range map[string]string{
		" Ana.Ruiz+Tienda@Example.COM\n": "ana.ruiz+tienda@example.com",
		"JOSE\u0301@MÜNCHEN.example":     "josé@xn--mnchen-3ya.example",
		"josé@XN--MNCHEN-3YA.example":    "josé@xn--mnchen-3ya.example",
		"o'brien@example.com":            "o'brien@example.com",
	} {
		if got, err := text.ParseEmail(typed); got != want {
			t.Errorf("%q: got %q, %v; want %q", typed, got, err, want)
		}
	}
	for _, typed := range []string{
		"", "ana", "ana@", "@example.com", "ana@localhost", "ana@example.com.", "a@b@example.com", "a b@example.com", "a..b@example.com",
		"Ana <ana@example.com>", "ana@example.com,eva@example.com", "ana\u200b@example.com", "ana@exa mple.com", "\xff@example.com",
	} {
		if got, err := text.ParseEmail(typed); !fault.Is(err, fault.ValidationFailed) {
			t.Errorf("%q was accepted as %q", typed, got)
		}
	}
}

// A stored address is normalised again whenever it comes back in, from a login, a file or sync.
func FuzzEmailIsStable(f *testing.F) {
	for _, seed := range []string{"ana@example.com", "ǅ@ß.example", "İ@例え.テスト", "ẞ\u0301@example.com"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		once, err := text.ParseEmail(typed)
		if twice, _ := text.ParseEmail(once); err == nil && twice != once {
			t.Errorf("%q became %q and then %q", typed, once, twice)
		}
	})
}

func TestCleanLeavesOnlyText(t *testing.T) {
	if got, want := text.Clean("a\x1b[2J\x00b\u202e\xffñandú", 12), "a [2J b \ufffdñan"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFoldIgnoresCaseAndAccents(t *testing.T) {
	if got := text.Fold("PÉREZ Muñoz Straße"); got != "perez munoz strasse" {
		t.Errorf("got %q", got)
	}
}

func TestEmailSpellings(t *testing.T) {
	for typed, want := range map[string]string{
		"ana@strasse.example":   "ana@strasse.example",
		"STRAẞE@example.com":    "strasse@example.com straße@example.com",
		"Masssstab@example.com": "masssstab@example.com massßtab@example.com masßstab@example.com maßsstab@example.com maßßtab@example.com",
		"ΝΙΚΟΣ@example.com":     "νικος@example.com νικοσ@example.com",
	} {
		address, err := text.ParseEmail(typed)
		if got := strings.Join(slices.Sorted(slices.Values(text.EmailSpellings(address))), " "); err != nil || got != want {
			t.Errorf("%s: got %s, %v", typed, got, err)
		}
	}
	if count := len(text.EmailSpellings(strings.Repeat("s", 80) + "@example.com")); count > 32 {
		t.Errorf("%d spellings", count)
	}
}
