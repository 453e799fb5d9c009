package token

import (
	"context"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
)

const (
	algorithm     = "RS256"
	accessType    = "access"
	maxTokenBytes = 4096
)

var segment = base64.RawURLEncoding

// Access is what an access token says. Its times are cut to whole seconds.
type Access struct {
	Account, User, Session uuid.UUID
	UserType               string
	Tenant                 int
	Methods                []string // amr: how the person proved who they are
	IssuedAt, ExpiresAt    time.Time
}

// ownClaims are the claims that RFC 7519 does not register.
type ownClaims struct {
	Type     string    `json:"type"`
	UserType string    `json:"user_type"`
	User     uuid.UUID `json:"user_id"`
	Account  uuid.UUID `json:"account_id"`
	Session  uuid.UUID `json:"sid"`
	Tenant   int       `json:"tenant_id"`
	Methods  []string  `json:"amr,omitempty"`
}

// signedClaims spells out the registered claims, since the library would
// write the one audience as a list.
type signedClaims struct {
	ownClaims
	Issuer    string    `json:"iss"`
	Audience  string    `json:"aud"`
	Subject   uuid.UUID `json:"sub"`
	IssuedAt  int64     `json:"iat"`
	ExpiresAt int64     `json:"exp"`
	ID        string    `json:"jti"`
}

type parsedClaims struct {
	ownClaims
	jwt.RegisteredClaims
}

func encodeHeader(kid string) string {
	return segment.EncodeToString([]byte(`{"alg":"` + algorithm + `","typ":"JWT","kid":` + strconv.Quote(kid) + `}`))
}

// Sign returns the token for a. It does no I/O.
func (k *Keyring) Sign(a Access) (string, error) {
	key := k.loaded().signer(k.clock.Now())
	if key == nil {
		return "", errNoKey
	}
	payload, err := json.Marshal(&signedClaims{
		ownClaims: ownClaims{
			Type: accessType, UserType: a.UserType, User: a.User, Account: a.Account,
			Session: a.Session, Tenant: a.Tenant, Methods: a.Methods,
		},
		Issuer: k.issuer, Audience: k.audience, Subject: a.Account,
		IssuedAt: a.IssuedAt.Unix(), ExpiresAt: a.ExpiresAt.Unix(), ID: rand.Text(),
	})
	if err != nil {
		return "", fmt.Errorf("encode an access token: %w", err)
	}

	size := len(key.header) + 1 + segment.EncodedLen(len(payload)) + 1 + segment.EncodedLen(key.public.Size())
	raw := append(make([]byte, 0, size), key.header...)
	raw = segment.AppendEncode(append(raw, '.'), payload)
	digest := sha256.Sum256(raw)
	signature, err := rsa.SignPKCS1v15(nil, key.private, crypto.SHA256, digest[:])
	if err != nil {
		return "", fmt.Errorf("sign an access token: %w", err)
	}
	return string(segment.AppendEncode(append(raw, '.'), signature)), nil
}

var errUnknownKey = errors.New("unknown signing key")

// Verify checks a token's signature and claims, though not that its session is
// still open. It refuses with fault.Unauthenticated, or with fault.Unavailable
// when the key is unknown and the database cannot say whether it is a new one.
func (k *Keyring) Verify(ctx context.Context, raw string) (Access, error) {
	if len(raw) > maxTokenBytes {
		return Access{}, fault.New(fault.Unauthenticated)
	}
	now := k.clock.Now()
	if seen := k.verified.get(raw); seen != nil && now.Before(seen.access.ExpiresAt) && k.loaded().find(seen.kid, now) != nil {
		return seen.copyAccess(), nil
	}

	seen, err := k.parse(raw)
	if errors.Is(err, errUnknownKey) {
		reloadErr := k.Refresh(ctx)
		if seen, err = k.parse(raw); errors.Is(err, errUnknownKey) && reloadErr != nil {
			return Access{}, fault.Retry(fault.Unavailable, time.Second)
		}
	}
	if err != nil {
		return Access{}, fault.New(fault.Unauthenticated)
	}
	k.verified.put(seen)
	return seen.copyAccess(), nil
}

func (k *Keyring) parse(raw string) (*verifiedToken, error) {
	// The decoder would skip line breaks, and give one token many spellings.
	if strings.ContainsAny(raw, "\r\n") {
		return nil, jwt.ErrTokenMalformed
	}
	var claims parsedClaims
	var key *loadedKey
	_, err := k.parser.ParseWithClaims(raw, &claims, func(token *jwt.Token) (any, error) {
		kid, _ := token.Header["kid"].(string)
		if kid == "" {
			return nil, errors.New("no kid")
		}
		if key = k.loaded().find(kid, k.clock.Now()); key == nil {
			return nil, errUnknownKey
		}
		return key.public, nil
	})
	if err != nil {
		return nil, err
	}
	if claims.Type != accessType || claims.IssuedAt == nil || claims.Account == uuid.Nil || claims.Session == uuid.Nil {
		return nil, errors.New("not an access token")
	}
	return &verifiedToken{raw: raw, kid: key.jwk.ID, access: Access{
		Account: claims.Account, User: claims.User, Session: claims.Session,
		UserType: claims.UserType, Tenant: claims.Tenant, Methods: claims.Methods,
		IssuedAt: claims.IssuedAt.UTC(), ExpiresAt: claims.ExpiresAt.UTC(),
	}}, nil
}
