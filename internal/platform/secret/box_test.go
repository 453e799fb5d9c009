package secret_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/portero-auth/portero/internal/platform/secret"
)

func newBox(t *testing.T, key string, previous ...string) *secret.Box {
	t.Helper()
	box, err := secret.NewBox(key, previous...)
	if err != nil {
		t.Fatal(err)
	}
	return box
}

func TestAValueOpensOnlyWithItsKeyAndPurpose(t *testing.T) {
	box := newBox(t, "one")
	sealed := box.Seal("mail", []byte("token"))
	if plain, err := box.Open("mail", sealed); string(plain) != "token" || bytes.Contains(sealed, plain) {
		t.Fatalf("got %q, %v", plain, err)
	}
	if _, err := box.Open("key", sealed); err == nil {
		t.Error("it opened for another purpose")
	}
	if _, err := newBox(t, "two").Open("mail", sealed); !errors.Is(err, secret.ErrWrongKey) {
		t.Errorf("with another key: %v", err)
	}
}

func TestResealMovesAValueToTheNewKey(t *testing.T) {
	rotating := newBox(t, "two", "one")
	resealed, changed, err := rotating.Reseal("mail", newBox(t, "one").Seal("mail", []byte("token")))
	if plain, _ := newBox(t, "two").Open("mail", resealed); !changed || string(plain) != "token" {
		t.Fatalf("got %q, %v, %v", plain, changed, err)
	}
	if _, changed, _ := rotating.Reseal("mail", resealed); changed {
		t.Error("a current value was sealed again")
	}
}
