package token

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
)

const (
	algorithm     = "RS256"
	accessType    = "access"
	serviceType   = "service"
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

	// App is the client_id of the app that holds the token. The rest is empty without one.
	App      uuid.UUID
	Audience string
	Scope    scope.Set
	AuthTime time.Time
	// Machine is true of an app's own token, which speaks for no person.
	Machine bool
	Entitlements
	// Omitted is set by Verify if they did not fit in the token.
	Omitted bool
}

// Entitlements are roles and their permissions. They are nil unless an app may see them.
type Entitlements struct {
	Roles       []string `json:"roles,omitzero"`
	Permissions []string `json:"permissions,omitzero"`
}

// ownClaims are the claims that RFC 7519 does not register.
type ownClaims struct {
	Type     string    `json:"type"`
	UserType string    `json:"user_type,omitempty"`
	User     uuid.UUID `json:"user_id,omitzero"`
	Account  uuid.UUID `json:"account_id,omitzero"`
	Session  uuid.UUID `json:"sid"`
	Tenant   int       `json:"tenant_id,omitzero"`
	Methods  []string  `json:"amr,omitempty"`

	App      uuid.UUID `json:"client_id,omitzero"`
	Scope    scope.Set `json:"scope,omitempty"`
	AuthTime int64     `json:"auth_time,omitzero"`
	Entitlements
	// Omitted says that the roles and permissions did not fit. Userinfo has them.
	Omitted bool `json:"permissions_omitted,omitzero"`
}

// registered spells out the registered claims, since the library would write the one audience as a list.
type registered struct {
	Issuer    string    `json:"iss"`
	Audience  string    `json:"aud"`
	Subject   uuid.UUID `json:"sub"`
	IssuedAt  int64     `json:"iat"`
	ExpiresAt int64     `json:"exp"`
	ID        string    `json:"jti"`
}

type signedClaims struct {
	ownClaims
	registered
}

type parsedClaims struct {
	ownClaims
	jwt.RegisteredClaims
}

// Sign returns the token for a. It does no I/O.
func (k *Keyring) Sign(a Access) (string, error) {
	kind, claims := plainJWT, signedClaims{
		ownClaims{
			Type: accessType, UserType: a.UserType, User: a.User, Account: a.Account, Session: a.Session, Tenant: a.Tenant,
			Methods: a.Methods, App: a.App, Scope: a.Scope, Entitlements: a.Entitlements,
		},
		k.register(cmp.Or(a.Audience, k.audience), a.Account, a.IssuedAt, a.ExpiresAt),
	}
	if a.Machine {
		kind, claims.Type, claims.Subject = accessJWT, serviceType, a.App
	} else if a.App != uuid.Nil {
		kind, claims.AuthTime = accessJWT, a.AuthTime.Unix()
	}
	signed, err := sign(k, kind, claims)
	if len(signed) > maxTokenBytes {
		claims.Entitlements, claims.Omitted = Entitlements{}, true
		return sign(k, kind, claims)
	}
	return signed, err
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
	ofPerson, ofMachine := claims.Type == accessType && claims.Account != uuid.Nil, claims.Type == serviceType && claims.App != uuid.Nil
	if !ofPerson && !ofMachine || claims.IssuedAt == nil || claims.Session == uuid.Nil || len(claims.Audience) != 1 {
		return nil, errors.New("not an access token")
	}
	access := Access{
		Account: claims.Account, User: claims.User, Session: claims.Session,
		UserType: claims.UserType, Tenant: claims.Tenant, Methods: claims.Methods,
		IssuedAt: claims.IssuedAt.UTC(), ExpiresAt: claims.ExpiresAt.UTC(),
		App: claims.App, Scope: claims.Scope, Machine: ofMachine, Entitlements: claims.Entitlements, Omitted: claims.Omitted,
	}
	if claims.AuthTime != 0 {
		access.AuthTime = time.Unix(claims.AuthTime, 0).UTC()
	}
	// What an app's token opens is for its scope to say, whatever service it is addressed to.
	if claims.App != uuid.Nil {
		access.Audience = claims.Audience[0]
	} else if claims.Audience[0] != k.audience {
		return nil, jwt.ErrTokenInvalidAudience
	}
	return &verifiedToken{raw: raw, kid: key.jwk.ID, access: access}, nil
}
