// Package secret encrypts what must not be readable in a database dump.
package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
)

// ErrWrongKey means that no configured key opens a value.
var ErrWrongKey = errors.New("AUTH_SECRET_KEY is not the key that encrypted this database's secrets")

// format leads every sealed value, so that the algorithm can change later.
const format = 1

// Box seals values with the current key and opens them with that or a previous one.
type Box struct {
	ciphers   []cipher.AEAD // the current key first
	digestKey []byte
}

// NewBox derives the working keys from the configured secrets.
func NewBox(key string, previous ...string) (*Box, error) {
	digestKey, err := derive(key, "portero digest")
	if err != nil {
		return nil, err
	}
	box := &Box{digestKey: digestKey}
	for _, each := range append([]string{key}, previous...) {
		aead, err := newCipher(each)
		if err != nil {
			return nil, fmt.Errorf("derive an encryption key: %w", err)
		}
		box.ciphers = append(box.ciphers, aead)
	}
	return box, nil
}

func derive(key, use string) ([]byte, error) {
	return hkdf.Key(sha256.New, []byte(key), nil, use, 32)
}

func newCipher(key string) (cipher.AEAD, error) {
	derived, err := derive(key, "portero encryption")
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(derived)
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

// Seal encrypts plain. The purpose is authenticated with it, so a value copied
// to another row or column does not open there.
func (b *Box) Seal(purpose string, plain []byte) []byte {
	return b.ciphers[0].Seal([]byte{format}, nil, plain, []byte(purpose)) //nolint:gosec // this AEAD draws its own random nonce
}

// Open decrypts what Seal made for the same purpose.
func (b *Box) Open(purpose string, sealed []byte) ([]byte, error) {
	plain, _, err := b.open(purpose, sealed)
	return plain, err
}

// Reseal encrypts a value again if a previous key sealed it.
func (b *Box) Reseal(purpose string, sealed []byte) (resealed []byte, changed bool, err error) {
	plain, keyIndex, err := b.open(purpose, sealed)
	if err != nil || keyIndex == 0 {
		return sealed, false, err
	}
	return b.Seal(purpose, plain), true, nil
}

func (b *Box) open(purpose string, sealed []byte) (plain []byte, keyIndex int, err error) {
	if len(sealed) == 0 || sealed[0] != format {
		return nil, 0, errors.New("not an encrypted value")
	}
	for i, aead := range b.ciphers {
		if plain, err := aead.Open(nil, nil, sealed[1:], []byte(purpose)); err == nil {
			return plain, i, nil
		}
	}
	return nil, 0, ErrWrongKey
}

// Digest names a value without revealing it, even to someone who can guess it.
// It changes with the key, so it suits short-lived uses only.
func (b *Box) Digest(purpose, value string) string {
	mac := hmac.New(sha256.New, b.digestKey)
	mac.Write([]byte(purpose + "\x00" + value))
	return hex.EncodeToString(mac.Sum(nil)[:16])
}
