package token

import (
	"context"
	"crypto/rsa"
	"math/big"
	"time"
)

// JWKSMaxAge is how long verifiers and proxies may cache the key set.
const JWKSMaxAge = time.Minute

// JWKS is the set of published keys, as RFC 7517 writes it.
type JWKS struct {
	Keys []JWK `json:"keys"`
}

// JWK is the public half of a signing key.
type JWK struct {
	Type      string `json:"kty"`
	Use       string `json:"use"`
	Algorithm string `json:"alg"`
	ID        string `json:"kid"`
	Modulus   string `json:"n"`
	Exponent  string `json:"e"`
}

func newJWK(id string, public *rsa.PublicKey) JWK {
	return JWK{
		Type: "RSA", Use: "sig", Algorithm: algorithm, ID: id,
		Modulus:  segment.EncodeToString(public.N.Bytes()),
		Exponent: segment.EncodeToString(big.NewInt(int64(public.E)).Bytes()),
	}
}

// JWKS returns the published keys, newest first, from memory.
func (k *Keyring) JWKS() JWKS {
	set, now := JWKS{Keys: []JWK{}}, k.clock.Now()
	for _, key := range k.loaded() {
		if key.published(now) {
			set.Keys = append(set.Keys, key.jwk)
		}
	}
	return set
}

// FreshJWKS is JWKS for a verifier, which may be asking because it has just met
// a key that another instance learnt of first. If the database is slow or down,
// it answers from memory.
func (k *Keyring) FreshJWKS(ctx context.Context) JWKS {
	ctx, cancel := context.WithTimeout(ctx, watchInterval)
	defer cancel()
	_ = k.Refresh(ctx) // Watch reports the failure
	return k.JWKS()
}
