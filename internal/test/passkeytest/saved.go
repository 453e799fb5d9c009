package passkeytest

import (
	"crypto/ecdsa"
	"crypto/elliptic"

	"github.com/portero-auth/portero/internal/test/apptest"
)

// Saved is a key that outlives its test, as JSON.
type Saved struct {
	Origin, Handle      string
	Counter             uint32
	Credential, Private []byte
}

// Save keeps a key that has been added to an account.
func (k *Key) Save() Saved {
	private, err := k.private.Bytes()
	apptest.Must(k.portero.T, err)
	return Saved{Origin: k.Origin, Handle: k.handle, Counter: k.Counter, Credential: k.credential, Private: private}
}

// At takes the key to a service.
func (s Saved) At(portero *apptest.Client) *Key {
	private, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), s.Private)
	apptest.Must(portero.T, err)
	return &Key{Origin: s.Origin, Counter: s.Counter, portero: portero, credential: s.Credential, handle: s.Handle, private: private}
}
