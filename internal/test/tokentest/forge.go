package tokentest

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/portero-auth/portero/internal/platform/token"
)

// OwnKey makes a key whose private half the test knows too.
func OwnKey(t testing.TB) (*token.Key, *rsa.PrivateKey) {
	t.Helper()
	private, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		t.Fatal(err)
	}
	key, err := token.ParseKey(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(private)}))
	if err != nil {
		t.Fatal(err)
	}
	return key, private
}

// Spoil returns, by name, tokens that every verifier must refuse, each one
// change away from good, which private signed. It also returns good signed
// again with no change: if that is refused, the other refusals prove nothing.
func Spoil(t testing.TB, good string, private *rsa.PrivateKey) (bad map[string]string, control string) {
	t.Helper()
	claims := jwt.MapClaims{}
	original, _, err := jwt.NewParser().ParseUnverified(good, claims)
	if err != nil {
		t.Fatal(err)
	}
	sign := func(method jwt.SigningMethod, change func(*jwt.Token, jwt.MapClaims)) string {
		changed := maps.Clone(claims)
		forged := jwt.NewWithClaims(method, changed)
		forged.Header["kid"] = original.Header["kid"]
		change(forged, changed)
		var raw string
		switch method {
		case jwt.SigningMethodNone:
			raw, err = forged.SignedString(jwt.UnsafeAllowNoneSignatureType)
		case jwt.SigningMethodHS256:
			raw, err = forged.SignedString(x509.MarshalPKCS1PublicKey(&private.PublicKey))
		default:
			raw, err = forged.SignedString(private)
		}
		if err != nil {
			t.Fatal(err)
		}
		return raw
	}
	unchanged := func(*jwt.Token, jwt.MapClaims) {}
	with := func(claim, value string) string {
		return sign(jwt.SigningMethodRS256, func(_ *jwt.Token, c jwt.MapClaims) { c[claim] = value })
	}
	without := func(name string) string {
		return sign(jwt.SigningMethodRS256, func(forged *jwt.Token, c jwt.MapClaims) {
			delete(forged.Header, name)
			delete(c, name)
		})
	}
	parts, promoted := strings.Split(good, "."), strings.Split(with("user_type", "EMPLEADO"), ".")
	return map[string]string{
		"empty":             "",
		"not a token":       "a.b.c",
		"two parts":         parts[0] + "." + parts[1],
		"four parts":        good + ".AAAA",
		"no signature":      parts[0] + "." + parts[1] + ".",
		"changed payload":   parts[0] + "." + promoted[1] + "." + parts[2],
		"padded signature":  good + "==",
		"respelt signature": good[:len(good)-1] + string(good[len(good)-1]+1), // differs in its unused bits
		"line break":        good + "\n",
		"alg none":          sign(jwt.SigningMethodNone, unchanged),
		"alg HS256":         sign(jwt.SigningMethodHS256, unchanged),
		"alg RS512":         sign(jwt.SigningMethodRS512, unchanged),
		"alg PS256":         sign(jwt.SigningMethodPS256, unchanged),
		"unknown kid":       sign(jwt.SigningMethodRS256, func(forged *jwt.Token, _ jwt.MapClaims) { forged.Header["kid"] = "other" }),
		"no kid":            without("kid"),
		"no expiry":         without("exp"),
		"no session":        without("sid"),
		"no account":        without("account_id"),
		"no audience":       without("aud"),
		"other type":        with("type", "refresh"),
		"other issuer":      with("iss", "https://other.example.com"),
		"other audience":    with("aud", "other"),
		"oversize":          with("filler", strings.Repeat("x", 4096)),
	}, sign(jwt.SigningMethodRS256, unchanged)
}

// SelfVouched returns, by name, copies of good that a stranger signed, each with a header that says where
// to get the stranger's key. A server on loopback has that key, and fails the test if anything asks for it.
func SelfVouched(t testing.TB, good string) map[string]string {
	t.Helper()
	claims := jwt.MapClaims{}
	original, _, err := jwt.NewParser().ParseUnverified(good, claims)
	if err != nil {
		t.Fatal(err)
	}
	_, private := OwnKey(t)
	jwk := json.RawMessage(`{"kty":"RSA","kid":"stranger","e":"AQAB","n":"` + base64.RawURLEncoding.EncodeToString(private.N.Bytes()) + `"}`)
	source := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("a token had the verifier fetch %s", r.URL)
		_, _ = fmt.Fprintf(w, `{"keys":[%s]}`, jwk)
	}))
	t.Cleanup(source.Close)

	forged, address := map[string]string{}, json.RawMessage(strconv.Quote(source.URL))
	for header, value := range map[string]json.RawMessage{"jwk": jwk, "jku": address, "x5u": address} {
		for _, kid := range []string{"stranger", fmt.Sprint(original.Header["kid"]), source.URL} {
			unsigned := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
			unsigned.Header["kid"], unsigned.Header[header] = kid, value
			if forged[header+" with the kid "+kid], err = unsigned.SignedString(private); err != nil {
				t.Fatal(err)
			}
		}
	}
	return forged
}
