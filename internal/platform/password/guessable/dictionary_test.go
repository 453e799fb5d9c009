package guessable

import (
	"testing"

	"github.com/trustelem/zxcvbn/matching"
)

func TestTheLibraryBuildsNoTablesOfWords(t *testing.T) {
	for _, found := range matching.Omnimatch("password", nil) {
		if found.Pattern == "dictionary" {
			t.Fatalf("it has the list %q: package english must be initialised before it", found.DictionaryName)
		}
	}
}

func TestAWordIsWorthItsRankAndItsDisguise(t *testing.T) {
	// "password" is second in its list. The estimate adds one guess to each sequence.
	for typed, want := range map[string]float64{
		"password": 2 + 1, "drowssap": 2*2 + 1, "p@ssw0rd": 2*2*2 + 1, "passwordpassword": (2+1)*2 + 1, "contrasena": 1 + 1, "anesartnoc": 1*2 + 1,
	} {
		if got := guesses(typed); got != want {
			t.Errorf("%s: got %v guesses, want %v", typed, got, want)
		}
	}
}

func FuzzAnyTextHasAnEstimate(f *testing.F) {
	for _, seed := range []string{"", "1", "密码password密码", "\xa0\xffdrowssap\xe5", "1|7!1|7!1|7!1|7!1|7!1|7!1|7!1|7!"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		if got := guesses(typed); !(got >= 1) {
			t.Errorf("%q: got %v guesses", typed, got)
		}
	})
}
