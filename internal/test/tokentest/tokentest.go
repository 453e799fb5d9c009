// Package tokentest shares signing keys between tests, since making one is slow.
package tokentest

import (
	"errors"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/token"
)

var (
	mu   sync.Mutex
	keys = map[int]*token.Key{}
)

// Key returns the process's nth key, made on first use. Give it to
// Keyring.Seed before Keyring.Load, or to a Rotation.
func Key(t testing.TB, n int) *token.Key {
	t.Helper()
	mu.Lock()
	defer mu.Unlock()
	if keys[n] == nil {
		key, err := token.GenerateKey()
		if err != nil {
			t.Fatal(err)
		}
		keys[n] = key
	}
	return keys[n]
}

// The issuer and audience of the keyrings that NewKeyring makes.
const (
	Issuer   = "https://auth.example.com"
	Audience = "portero"
)

// NewKeyring returns a loaded keyring on db, whose first key is Key(t, 0).
func NewKeyring(t testing.TB, db *database.DB, clk clock.Clock) *token.Keyring {
	t.Helper()
	box, err := secret.NewBox("a secret for tests, and nothing else")
	if err != nil {
		t.Fatal(err)
	}
	keyring := token.NewKeyring(db, box, clk, Issuer, Audience)
	if err := errors.Join(keyring.Seed(t.Context(), Key(t, 0)), keyring.Load(t.Context())); err != nil {
		t.Fatal(err)
	}
	return keyring
}

// Rotate commits a rotation and reloads keyring.
func Rotate(t testing.TB, db *database.DB, keyring *token.Keyring, rotation token.Rotation) (rotated token.Rotated) {
	t.Helper()
	err := db.Tx(t.Context(), func(tx *database.Tx) (err error) {
		rotated, err = keyring.Rotate(t.Context(), tx, rotation)
		return err
	})
	if err := errors.Join(err, keyring.Load(t.Context())); err != nil {
		t.Fatal(err)
	}
	return rotated
}

// Access is a new customer's claims, good for a quarter of an hour from now.
func Access(now time.Time) token.Access {
	now = now.UTC().Truncate(time.Second)
	return token.Access{
		Account: uuid.New(), User: uuid.New(), Session: uuid.New(), UserType: "CLIENTE", Tenant: 1,
		Methods: []string{"pwd"}, IssuedAt: now, ExpiresAt: now.Add(15 * time.Minute),
	}
}

// Sign returns the token for access.
func Sign(t testing.TB, keyring *token.Keyring, access token.Access) string {
	t.Helper()
	raw, err := keyring.Sign(access)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}
