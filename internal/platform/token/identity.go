package token

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/clavefirma"
	"github.com/portero-auth/portero/internal/base/text"
)

// Person is what an app is told of someone, in an ID token and at userinfo.
type Person struct {
	UserType      string    `json:"user_type"`
	User          uuid.UUID `json:"user_id"`
	Tenant        int       `json:"tenant_id"`
	Name          string    `json:"name,omitempty"`
	GivenName     string    `json:"given_name,omitempty"`
	FamilyName    string    `json:"family_name,omitempty"`
	Username      string    `json:"preferred_username,omitempty"`
	Locale        string    `json:"locale,omitempty"`
	Email         string    `json:"email,omitempty"`
	EmailVerified *bool     `json:"email_verified,omitempty"`
	Phone         string    `json:"phone_number,omitempty"`
	PhoneVerified *bool     `json:"phone_number_verified,omitempty"`
	Entitlements
}

// Identity is what an ID token says beyond its access token's claims.
type Identity struct {
	Nonce string `json:"nonce,omitempty"`
	// Strength is how strongly the person proved who they are.
	Strength string `json:"acr"`
	Person
}

type identityClaims struct {
	registered
	Identity
	Session    uuid.UUID `json:"sid"`
	AuthTime   int64     `json:"auth_time"`
	Methods    []string  `json:"amr"`
	AccessHash string    `json:"at_hash"`
	Omitted    bool      `json:"permissions_omitted,omitzero"`
}

// SignIdentity returns the ID token that goes with an app's access token.
func (k *Keyring) SignIdentity(identity Identity, access Access, accessToken string) (string, error) {
	digest := sha256.Sum256([]byte(accessToken))
	claims := identityClaims{
		registered: k.register(access.App.String(), access.Account, access.IssuedAt, access.ExpiresAt), Identity: identity,
		Session: access.Session, AuthTime: access.AuthTime.Unix(), Methods: access.Methods,
		AccessHash: segment.EncodeToString(digest[:sha256.Size/2]),
	}
	signed, err := sign(k, plainJWT, claims)
	if len(signed) > maxTokenBytes && claims.Roles != nil { // it must fit in an address, as a hint
		claims.Entitlements, claims.Omitted = Entitlements{}, true
		return sign(k, plainJWT, claims)
	}
	return signed, err
}

// AppSession names someone's session in an app.
type AppSession struct {
	App     uuid.UUID `json:"app"`
	Account uuid.UUID `json:"account"`
	Session uuid.UUID `json:"session"`
}

// ErrNotIdentity means that a hint is not an ID token of this installation.
var ErrNotIdentity = errors.New("not an ID token of this issuer")

// ReadHint returns the session that an ID token was issued for. Apps keep one for as long as that
// session, so neither its expiry nor its key's retirement counts against it. A revoked key does.
func (k *Keyring) ReadHint(ctx context.Context, raw string) (AppSession, error) {
	var claims parsedClaims
	var outage error
	parser := jwt.NewParser(jwt.WithValidMethods([]string{algorithm}), jwt.WithStrictDecoding(), jwt.WithoutClaimsValidation())
	parsed, err := parser.ParseWithClaims(raw, &claims, func(token *jwt.Token) (any, error) {
		kid, _ := token.Header["kid"].(string)
		row, err := k.db.ClaveFirma.Query().Where(clavefirma.ID(text.Clean(kid, 100)), clavefirma.FechaRevocacionIsNil()).Only(ctx)
		if outage = ent.MaskNotFound(err); err != nil {
			return nil, err
		}
		return x509.ParsePKIXPublicKey(row.ClavePublica)
	})
	if err != nil || parsed.Header["typ"] != plainJWT || claims.Type != "" || claims.Issuer != k.issuer || len(claims.Audience) != 1 {
		return AppSession{}, cmp.Or(outage, ErrNotIdentity)
	}
	hint := AppSession{Session: claims.Session}
	if hint.App.UnmarshalText([]byte(claims.Audience[0])) != nil || hint.Account.UnmarshalText([]byte(claims.Subject)) != nil {
		return AppSession{}, ErrNotIdentity
	}
	return hint, nil
}

type logoutClaims struct {
	registered
	Session uuid.UUID `json:"sid"`
	Events  struct {
		Logout struct{} `json:"http://schemas.openid.net/event/backchannel-logout"`
	} `json:"events"`
}

// SignLogout returns the token that tells an app that a session has ended.
func (k *Keyring) SignLogout(ended AppSession) (string, error) {
	now := k.clock.Now()
	return sign(k, logoutJWT, logoutClaims{registered: k.register(ended.App.String(), ended.Account, now, now.Add(2*time.Minute)), Session: ended.Session})
}
