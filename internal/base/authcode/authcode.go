// Package authcode holds what the two flows that hand an app a one-time code share: its PKCE (RFC 7636, S256 alone)
// and the address that carries it.
package authcode

import (
	"crypto/subtle"
	"net/url"
	"regexp"
	"strings"

	"golang.org/x/oauth2"
)

var (
	challengeForm = regexp.MustCompile(`^[A-Za-z0-9_-]{43}$`)
	verifierForm  = regexp.MustCompile(`^[A-Za-z0-9._~-]{43,128}$`)
)

// IsChallenge reports whether a code_challenge is a SHA-256 in base64url.
func IsChallenge(challenge string) bool { return challengeForm.MatchString(challenge) }

// IsVerifier reports whether a code_verifier has the length and the letters that the standard asks for.
func IsVerifier(verifier string) bool { return verifierForm.MatchString(verifier) }

// Answers reports whether a verifier is that of a code's challenge, or neither exists. A verifier for a code that
// has no challenge fails: that code is from someone else's sign-in, slipped to an app that believes PKCE protects it.
func Answers(verifier, challenge string) bool {
	if verifier == "" {
		return challenge == ""
	}
	return subtle.ConstantTimeCompare([]byte(oauth2.S256ChallengeFromVerifier(verifier)), []byte(challenge)) == 1
}

// WithQuery adds parameters to an app's address, and leaves the rest of it as it was registered.
func WithQuery(address string, values url.Values) string {
	address, fragment, hasFragment := strings.Cut(address, "#")
	separator := "?"
	if strings.Contains(address, "?") {
		separator = "&"
	}
	if address += separator + values.Encode(); hasFragment {
		address += "#" + fragment
	}
	return address
}
