package authcode

import (
	"crypto/sha256"
	"encoding/base64"
	"net/url"
	"testing"
)

func TestAVerifierAnswersOnlyItsOwnChallenge(t *testing.T) {
	sum := sha256.Sum256([]byte("short"))
	challenge := base64.RawURLEncoding.EncodeToString(sum[:])
	for given, want := range map[[2]string]bool{
		{"short", challenge}: true, {"", ""}: true, {"other", challenge}: false, {"", challenge}: false, {"short", ""}: false, {challenge, challenge}: false,
	} {
		if got := Answers(given[0], given[1]); got != want {
			t.Errorf("Answers(%q, %q) = %t", given[0], given[1], got)
		}
	}
	if !IsChallenge(challenge) || IsChallenge(challenge+"=") || !IsVerifier(challenge+"~") || IsVerifier("short") {
		t.Error("a challenge is 43 characters of base64url, and a verifier 43 or more")
	}
}

func TestParametersJoinTheQueryAndComeBeforeTheFragment(t *testing.T) {
	for address, want := range map[string]string{
		"shop://back":                  "shop://back?state=a+b",
		"https://shop.example/?z=%7e":  "https://shop.example/?z=%7e&state=a+b",
		"https://shop.example/#/in?at": "https://shop.example/?state=a+b#/in?at",
	} {
		if got := WithQuery(address, url.Values{"state": {"a b"}}); got != want {
			t.Errorf("%s became %s", address, got)
		}
	}
}
