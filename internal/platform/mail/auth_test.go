package mail_test

import (
	"crypto/hmac"
	"crypto/md5" //nolint:gosec // CRAM-MD5 is defined over it
	"crypto/pbkdf2"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"net/url"
	"strings"
	"testing"

	"github.com/emersion/go-sasl"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/mailtest"
)

const (
	user   = "shop@example.com"
	phrase = "p@ss/w#rd$1"
)

// exchange is a mechanism's server side: it is called with every response so far.
type exchange struct {
	step func(responses []string) (challenge string, done, ok bool)
	seen []string
}

func (e *exchange) Next(response []byte) ([]byte, bool, error) {
	if response != nil {
		e.seen = append(e.seen, string(response))
	}
	challenge, done, ok := e.step(e.seen)
	if done && !ok {
		// A careless server, which repeats what it was sent.
		return nil, true, errors.New("refused " + strings.Join(strings.FieldsFunc(string(response), func(r rune) bool { return r < ' ' }), " ") +
			" " + base64.StdEncoding.EncodeToString(response))
	}
	return []byte(challenge), done, nil
}

func mac(algorithm func() hash.Hash, key []byte, message string) []byte {
	h := hmac.New(algorithm, key)
	h.Write([]byte(message))
	return h.Sum(nil)
}

func single(challenge, want string) func([]string) (string, bool, bool) {
	return func(seen []string) (string, bool, bool) {
		return challenge, len(seen) == 1, len(seen) == 1 && seen[0] == want
	}
}

func login(seen []string) (string, bool, bool) {
	if len(seen) < 2 {
		return []string{"Username:", "Password:"}[len(seen)], false, false
	}
	return "", true, seen[0] == user && seen[1] == phrase
}

// scram follows RFC 5802 with SHA-256.
func scram(seen []string) (string, bool, bool) {
	if len(seen) == 0 || len(seen) == 3 {
		return "", len(seen) == 3, true
	}
	encode := base64.StdEncoding.EncodeToString
	clientFirst := strings.TrimPrefix(seen[0], "n,,")
	_, nonce, _ := strings.Cut(clientFirst, ",r=")
	serverFirst := fmt.Sprintf("r=%sserver,s=%s,i=4096", nonce, encode([]byte("sixteen byte salt")))
	if len(seen) == 1 {
		return serverFirst, false, false
	}
	clientFinal, proof, _ := strings.Cut(seen[1], ",p=")
	transcript := clientFirst + "," + serverFirst + "," + clientFinal
	salted, err := pbkdf2.Key(sha256.New, phrase, []byte("sixteen byte salt"), 4096, sha256.Size)
	want := mac(sha256.New, salted, "Client Key")
	stored := sha256.Sum256(want)
	subtle.XORBytes(want, want, mac(sha256.New, stored[:], transcript))
	if err != nil || proof != encode(want) {
		return "", true, false
	}
	return "v=" + encode(mac(sha256.New, mac(sha256.New, salted, "Server Key"), transcript)), false, true
}

func TestAuthMechanisms(t *testing.T) {
	settings, trust := certificate(t)
	for name, step := range map[string]func([]string) (string, bool, bool){
		"PLAIN":         single("", "\x00"+user+"\x00"+phrase),
		"LOGIN":         login,
		"CRAM-MD5":      single("<1@localhost>", user+" "+hex.EncodeToString(mac(md5.New, []byte(phrase), "<1@localhost>"))),
		"SCRAM-SHA-256": scram,
		"XOAUTH2":       single("", "user="+user+"\x01auth=Bearer "+phrase+"\x01\x01"),
	} {
		auth := map[string]func() sasl.Server{name: func() sasl.Server { return &exchange{step: step} }}
		for transport, options := range map[string]mailtest.Options{
			"loopback": {Auth: auth}, "STARTTLS": {Auth: auth, TLS: settings}, "implicit": {Auth: auth, TLS: settings, ImplicitTLS: true},
		} {
			t.Run(name+" "+transport, func(t *testing.T) {
				server := mailtest.StartWith(t, options)
				address := func(password, option string) string {
					if options.TLS != nil {
						option += "&" + trust
					}
					return strings.Replace(server.URL(), "://", "://"+url.UserPassword(user, password).String()+"@", 1) + "?" + option
				}
				if err := send(t, address(phrase, "auth="+name), reset); err != nil {
					t.Errorf("when named: %v", err)
				}
				// A password is never tried as a bearer token unless the URL says so.
				if err := send(t, address(phrase, ""), reset); (err != nil) != (name == "XOAUTH2") {
					t.Errorf("when discovered: %v", err)
				}
				const wrong = "mistaken"
				err := send(t, address(wrong, "auth="+name), reset)
				if err == nil || mail.IsPermanent(err) || !strings.Contains(err.Error(), "AUTH") {
					t.Fatalf("with a wrong password: %v", err)
				}
				for word := range strings.FieldsSeq(strings.ReplaceAll(err.Error(), `"`, " ")) {
					if decoded, _ := base64.StdEncoding.DecodeString(word); strings.Contains(word+string(decoded), wrong) {
						t.Errorf("the password shows: %v", err)
					}
				}
			})
		}
	}
}
