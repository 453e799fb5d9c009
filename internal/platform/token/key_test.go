package token_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

func TestParseKey(t *testing.T) {
	key, private := tokentest.OwnKey(t)
	encode := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	pkcs8, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	edwards, err := x509.MarshalPKCS8PrivateKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	must(t, err)
	small, err := rsa.GenerateKey(rand.Reader, 1024) //nolint:gosec // to see it refused
	must(t, err)
	public := encode("RSA PUBLIC KEY", x509.MarshalPKCS1PublicKey(&private.PublicKey))

	for _, text := range []string{encode("PRIVATE KEY", pkcs8), public + encode("PRIVATE KEY", pkcs8)} {
		parsed, err := token.ParseKey([]byte(text))
		if err != nil || parsed.ID() != key.ID() {
			t.Errorf("PKCS #8 does not give the key that PKCS #1 gave: %v", err)
		}
	}
	for _, refused := range []struct{ text, cause string }{
		{"hello", "not in PEM"},
		{public, "no private key"},
		{encode("ENCRYPTED PRIVATE KEY", pkcs8), "passphrase"},
		{encode("PRIVATE KEY", edwards), "not an RSA key"},
		{encode("EC PRIVATE KEY", edwards), "not an RSA key"},
		{encode("PRIVATE KEY", pkcs8[:100]), "damaged"},
		{encode("RSA PRIVATE KEY", pkcs8[:100]), "damaged"},
		{encode("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(small)), "1024 bits"},
	} {
		if _, err := token.ParseKey([]byte(refused.text)); err == nil || !strings.Contains(err.Error(), refused.cause) {
			t.Errorf("got %v, want an error that says %q", err, refused.cause)
		}
	}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
