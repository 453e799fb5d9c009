// Package tokentest shares signing keys between tests, since making one is slow.
package tokentest

import (
	"sync"
	"testing"

	"github.com/portero-auth/portero/internal/token"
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
