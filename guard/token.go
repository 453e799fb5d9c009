package guard

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"

	"github.com/google/uuid"
)

const maxTokenBytes = 4096

// segment is strict, so that a signature has one spelling.
var segment = base64.RawURLEncoding.Strict()

// parsedToken is a token taken apart, and not to be believed until signedBy says
// so. It reads only what Portero writes, which keeps it cheap beside the RSA
// verification and leaves no option to get wrong.
type parsedToken struct {
	header struct {
		Algorithm string `json:"alg"`
		KeyID     string `json:"kid"`
	}
	claims struct {
		Type      string    `json:"type"`
		Issuer    string    `json:"iss"`
		Audience  string    `json:"aud"`
		ExpiresAt int64     `json:"exp"`
		UserType  UserType  `json:"user_type"`
		User      string    `json:"user_id"`
		Account   string    `json:"account_id"`
		Session   uuid.UUID `json:"sid"`
		Tenant    int       `json:"tenant_id"`
		Methods   []string  `json:"amr"`
		App       string    `json:"client_id"`
		Scope     string    `json:"scope"`
		AuthTime  int64     `json:"auth_time"`
		Omitted   bool      `json:"permissions_omitted"`
		entitlements
	}
	signed    []byte
	signature []byte
}

var errMalformed = unauthenticated("the token is malformed")

func parseToken(token string) (*parsedToken, error) {
	// The decoder would skip line breaks.
	if strings.Count(token, ".") != 2 || strings.Contains(token, "\n") || strings.Contains(token, "\r") {
		return nil, errMalformed
	}
	raw, first, last := []byte(token), strings.IndexByte(token, '.'), strings.LastIndexByte(token, '.')
	t := &parsedToken{signed: raw[:last]}
	scratch := make([]byte, 0, segment.DecodedLen(len(raw)))

	header, err := segment.AppendDecode(scratch, raw[:first])
	if err != nil || json.Unmarshal(header, &t.header) != nil {
		return nil, errMalformed
	}
	payload, err := segment.AppendDecode(scratch, raw[first+1:last])
	if err != nil || json.Unmarshal(payload, &t.claims) != nil {
		return nil, errMalformed
	}
	if t.signature, err = segment.AppendDecode(scratch, raw[last+1:]); err != nil {
		return nil, errMalformed
	}
	return t, nil
}

// accept checks the header and the claims.
func (t *parsedToken) accept(issuer, audience string, now time.Time) (*verified, error) {
	claims := &t.claims
	known := &verified{kid: t.header.KeyID, session: claims.Session, user: User{
		ID: claims.User, Type: claims.UserType, AccountID: claims.Account, SessionID: claims.Session.String(),
		TenantID: claims.Tenant, Methods: claims.Methods, ExpiresAt: time.Unix(claims.ExpiresAt, 0).UTC(),
		ClientID: claims.App, Machine: claims.Type == "service" && claims.App != "",
		Roles: claims.Roles, Permissions: claims.Permissions, PermissionsOmitted: claims.Omitted,
	}}
	if claims.Scope != "" {
		known.user.Scopes = strings.Fields(claims.Scope)
	}
	if claims.AuthTime != 0 {
		known.user.AuthTime = time.Unix(claims.AuthTime, 0).UTC()
	}
	ofPerson := claims.Type == "access" && claims.Account != ""
	switch {
	case t.header.Algorithm != "RS256" || t.header.KeyID == "":
		return nil, unauthenticated("the token is not RS256 with a kid")
	case !ofPerson && !known.user.Machine || claims.Session == uuid.Nil:
		return nil, unauthenticated("it is not an access token")
	case claims.Issuer != issuer:
		return nil, unauthenticated("the issuer is not " + issuer)
	case claims.Audience != audience:
		return nil, unauthenticated("the audience is not " + audience)
	case !known.validAt(now):
		return nil, unauthenticated("the token has expired")
	}
	return known, nil
}

// signedBy always uses RS256: the token's header never chooses the algorithm.
func (t *parsedToken) signedBy(key *rsa.PublicKey) bool {
	digest := sha256.Sum256(t.signed)
	return rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], t.signature) == nil
}
