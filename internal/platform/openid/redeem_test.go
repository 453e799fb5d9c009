package openid

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	ourDirectory   = "11111111-1111-4111-8111-111111111111"
	otherDirectory = "22222222-2222-4222-8222-222222222222"
)

var (
	providerKey, _ = rsa.GenerateKey(rand.Reader, 2048)
	strangerKey, _ = rsa.GenerateKey(rand.Reader, 2048)
)

// stage is a provider that says whatever a test wants. In its texts, SELF is its own address.
type stage struct {
	kind               Kind
	asked, published   string // the issuer's path
	keyIssuer          string
	claims             jwt.MapClaims
	userInfo           string
	strangerKey, noKey bool
}

func (s stage) redeem(t *testing.T) (Person, error) {
	secrets, now, key := NewSecrets(), time.Now(), providerKey
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		self := "http://" + r.Host
		answer := map[string]string{
			s.asked + "/.well-known/openid-configuration": `{"issuer":"SELF` + s.published + `","authorization_endpoint":"SELF/authorize",
				"token_endpoint":"SELF/token","jwks_uri":"SELF/keys","userinfo_endpoint":"SELF/userinfo"}`,
			"/keys": `{"keys":[{"kty":"RSA","kid":"k","e":"AQAB","issuer":"SELF` + s.keyIssuer +
				`","n":"` + base64.RawURLEncoding.EncodeToString(key.N.Bytes()) + `"}]}`,
			"/token":    `{"access_token":"a","token_type":"Bearer","id_token":"` + s.sign(t, key, self, secrets.Nonce, now) + `"}`,
			"/userinfo": s.userInfo,
		}[r.URL.Path]
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, strings.ReplaceAll(answer, `"SELF`, `"`+self))
	})
	found, err := Client{Kind: s.kind, Issuer: address + s.asked, ID: "portero", Reach: development}.Redeem(t.Context(), "code", secrets, now)
	found.Issuer = strings.TrimPrefix(found.Issuer, address)
	return found, err
}

func (s stage) sign(t *testing.T, key *rsa.PrivateKey, self, nonce string, now time.Time) string {
	said := jwt.MapClaims{
		"iss": "", "sub": "s-1", "aud": "portero", "exp": now.Add(time.Minute).Unix(), "nonce": nonce,
		"email": "Ana@Example.com", "email_verified": true,
	}
	maps.Copy(said, s.claims)
	said["iss"] = self + fmt.Sprint(said["iss"])
	if s.strangerKey {
		key = strangerKey
	}
	unsigned := jwt.NewWithClaims(jwt.SigningMethodRS256, said)
	unsigned.Header["kid"] = "k"
	signed, err := unsigned.SignedString(key)
	if s.noKey {
		signed, err = jwt.NewWithClaims(jwt.SigningMethodNone, said).SignedString(jwt.UnsafeAllowNoneSignatureType)
	}
	if err != nil {
		t.Error(err)
	}
	return signed
}

func manyDirectories(keyDirectory, issuerDirectory, tid string) stage {
	return stage{
		kind: Microsoft, asked: "/common/v2.0", published: "/{tenantid}/v2.0", keyIssuer: "/" + keyDirectory + "/v2.0",
		claims: jwt.MapClaims{"iss": "/" + issuerDirectory + "/v2.0", "tid": tid, "xms_edov": true},
	}
}

func TestRedeem(t *testing.T) {
	verified := Person{Subject: "s-1", Email: "ana@example.com", Verified: true, Domain: "example.com"}
	unverified := Person{Subject: "s-1", Email: "ana@example.com"}
	inDirectory := verified
	inDirectory.Issuer = "/" + ourDirectory + "/v2.0"
	for name, test := range map[string]struct {
		stage
		want Person
	}{
		"standard":            {stage{kind: Standard}, verified},
		"verified as a text":  {stage{kind: Standard, claims: jwt.MapClaims{"email_verified": "true"}}, verified},
		"unverified as text":  {stage{kind: Standard, claims: jwt.MapClaims{"email_verified": "false"}}, unverified},
		"not an email at all": {stage{kind: Standard, claims: jwt.MapClaims{"email": "ana"}}, Person{Subject: "s-1"}},
		"email in UserInfo": {stage{
			kind: Standard, claims: jwt.MapClaims{"email": nil}, userInfo: `{"sub":"s-1","email":"ana@example.com","email_verified":true}`,
		}, verified},
		"UserInfo's email is not the token's verified one": {stage{
			kind: Standard, claims: jwt.MapClaims{"email": nil}, userInfo: `{"sub":"s-1","email":"ana@example.com"}`,
		}, unverified},
		"Google Workspace":          {stage{kind: Google, claims: jwt.MapClaims{"hd": "example.com"}}, verified},
		"Google, mailbox elsewhere": {stage{kind: Google}, unverified},
		"Gmail": {
			stage{kind: Google, claims: jwt.MapClaims{"email": "ana@gmail.com", "name": "Ana Ruiz Vega"}},
			Person{Subject: "s-1", Email: "ana@gmail.com", Verified: true, Name: "Ana", Surname: "Ruiz Vega"},
		},
		"Entra without xms_edov":   {stage{kind: Microsoft}, unverified},
		"Entra, any directory":     {manyDirectories(anyDirectory, ourDirectory, ourDirectory), inDirectory},
		"Entra, a directory's key": {manyDirectories(ourDirectory, ourDirectory, ourDirectory), inDirectory},
		"Entra, asked by domain": {stage{
			kind: Microsoft, asked: "/example.com/v2.0", published: inDirectory.Issuer, claims: jwt.MapClaims{"iss": inDirectory.Issuer, "xms_edov": "1"},
		}, inDirectory},
	} {
		if got, err := test.redeem(t); err != nil || got != test.want {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, test.want)
		}
	}
}

func TestRedeemRefuses(t *testing.T) {
	with := func(name, value string) stage { return stage{kind: Standard, claims: jwt.MapClaims{name: value}} }
	for want, test := range map[string]stage{
		"different provider":             with("iss", "/other"),
		"expected audience":              with("aud", "another"),
		"another client":                 with("azp", "another"),
		"another sign-in":                with("nonce", ""),
		"no usable subject":              with("sub", ""),
		"expired":                        {kind: Standard, claims: jwt.MapClaims{"exp": 1}},
		"failed to verify signature":     {kind: Standard, strangerKey: true},
		"malformed jwt":                  {kind: Standard, noKey: true},
		"someone else":                   {kind: Standard, claims: jwt.MapClaims{"email": nil}, userInfo: `{"sub":"s-2"}`},
		"no usable answer":               {kind: Standard, claims: jwt.MapClaims{"email": nil}, userInfo: `<html>`},
		"not that of its directory":      manyDirectories(anyDirectory, otherDirectory, ourDirectory),
		"may not sign for its directory": manyDirectories(otherDirectory, ourDirectory, ourDirectory),
		"calls itself":                   {kind: Microsoft, asked: "/" + ourDirectory + "/v2.0", published: "/{tenantid}/v2.0"},
	} {
		if _, err := test.redeem(t); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
