package token

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/google/uuid"
)

// The typ headers, which keep one kind of token from passing for another.
const (
	plainJWT  = "JWT"
	accessJWT = "at+jwt"
	logoutJWT = "logout+jwt"
)

func (k *Keyring) register(audience string, subject uuid.UUID, issued, expires time.Time) registered {
	return registered{Issuer: k.issuer, Audience: audience, Subject: subject, IssuedAt: issued.Unix(), ExpiresAt: expires.Unix(), ID: rand.Text()}
}

func sign[Claims signedClaims | identityClaims | logoutClaims](k *Keyring, kind string, claims Claims) (string, error) {
	key := k.loaded().signer(k.clock.Now())
	if key == nil {
		return "", errNoKey
	}
	payload, err := json.Marshal(&claims)
	if err != nil {
		return "", fmt.Errorf("encode a token: %w", err)
	}
	header := []byte(`{"alg":"` + algorithm + `","typ":"` + kind + `","kid":` + strconv.Quote(key.jwk.ID) + `}`)
	raw := make([]byte, 0, segment.EncodedLen(len(header))+1+segment.EncodedLen(len(payload))+1+segment.EncodedLen(key.public.Size()))
	raw = segment.AppendEncode(append(segment.AppendEncode(raw, header), '.'), payload)
	digest := sha256.Sum256(raw)
	signature, err := rsa.SignPKCS1v15(nil, key.private, crypto.SHA256, digest[:])
	if err != nil {
		return "", fmt.Errorf("sign a token: %w", err)
	}
	return string(segment.AppendEncode(append(raw, '.'), signature)), nil
}
