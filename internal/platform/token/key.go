package token

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"
)

const (
	minKeyBits = 2048
	// maxKeyBits keeps a token within maxTokenBytes and a signature within reason.
	maxKeyBits = 8192
)

// Key is a private key that is not stored yet. Making one is slow, so it is
// done before the transaction that stores it.
type Key struct{ private *rsa.PrivateKey }

// GenerateKey makes a new RSA-2048 key.
func GenerateKey() (*Key, error) {
	private, err := rsa.GenerateKey(rand.Reader, minKeyBits)
	if err != nil {
		return nil, fmt.Errorf("generate a signing key: %w", err)
	}
	return &Key{private}, nil
}

// ParseKey reads an operator's RSA private key from PEM, in PKCS #1 or PKCS #8.
// Its errors say what is wrong and never quote the key.
func ParseKey(pemText []byte) (*Key, error) {
	block, rest := pem.Decode(pemText)
	if block == nil {
		return nil, errors.New("the key is not in PEM format")
	}
	// A bundle may hold certificates before the key.
	for !strings.HasSuffix(block.Type, "PRIVATE KEY") {
		if block, rest = pem.Decode(rest); block == nil {
			return nil, errors.New("the PEM holds no private key: a public key or a certificate cannot sign")
		}
	}
	private, err := parseBlock(block)
	if err != nil {
		return nil, err
	}
	if bits := private.N.BitLen(); bits < minKeyBits || bits > maxKeyBits {
		return nil, fmt.Errorf("the key has %d bits: it must have from %d to %d", bits, minKeyBits, maxKeyBits)
	}
	return &Key{private}, nil
}

var errNotRSA = errors.New("the key is not an RSA key in PKCS #1 or PKCS #8")

func parseBlock(block *pem.Block) (*rsa.PrivateKey, error) {
	switch {
	case block.Type == "ENCRYPTED PRIVATE KEY" || block.Headers["DEK-Info"] != "":
		return nil, errors.New("the key is protected by a passphrase: remove it first with `openssl pkey`")
	case block.Type == "RSA PRIVATE KEY":
		private, err := x509.ParsePKCS1PrivateKey(block.Bytes)
		if err != nil {
			return nil, fmt.Errorf("the key is damaged: %w", err)
		}
		return private, nil
	case block.Type == "PRIVATE KEY":
		return parsePKCS8(block.Bytes)
	}
	return nil, errNotRSA
}

func parsePKCS8(der []byte) (*rsa.PrivateKey, error) {
	parsed, err := x509.ParsePKCS8PrivateKey(der)
	if err != nil {
		return nil, fmt.Errorf("the key is damaged: %w", err)
	}
	private, ok := parsed.(*rsa.PrivateKey)
	if !ok {
		return nil, errNotRSA
	}
	return private, nil
}

// ID is the key's kid: its RFC 7638 thumbprint, so one key never has two names.
func (key *Key) ID() string {
	jwk := newJWK("", &key.private.PublicKey)
	sum := sha256.Sum256([]byte(`{"e":"` + jwk.Exponent + `","kty":"RSA","n":"` + jwk.Modulus + `"}`))
	return segment.EncodeToString(sum[:])
}
