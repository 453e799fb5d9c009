package mfa

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base32"
	"strings"
	"time"
	"unicode"

	"github.com/google/uuid"
	"github.com/pquerna/otp/hotp"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/token"
)

// Six digits of SHA-1 every 30 seconds are the only parameters that every app honours.
const (
	appCodeLength = 6
	period        = 30 // seconds
)

// A recovery code has 120 bits, too many to find from its hash. So that hash
// needs no key, and the codes outlive any change of AUTH_SECRET_KEY.
const (
	recoveryCodes      = 10
	recoveryCodeLength = 24
)

// normalise forgives the spaces, dashes and capitals with which codes are shown and typed.
func normalise(code string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, code)
}

func requireCode(code string) error {
	if normalise(code) == "" {
		return fault.Invalid(fault.Required("code"))
	}
	return nil
}

// newSecret has the 160 bits that RFC 4226 recommends.
func newSecret() string {
	key := make([]byte, 20)
	_, _ = rand.Read(key) // it never fails
	return base32.StdEncoding.EncodeToString(key)
}

// newRecoveryCodes returns codes such as "k3vq-7xma-2hpd-w5ze-6rnb-4tcy", and their hashes.
func newRecoveryCodes(account uuid.UUID) (codes, hashes []string) {
	for range recoveryCodes {
		code := strings.ToLower(rand.Text()[:recoveryCodeLength])
		codes = append(codes, strings.Join([]string{code[:4], code[4:8], code[8:12], code[12:16], code[16:20], code[20:]}, "-"))
		hashes = append(hashes, recoveryHash(account, code))
	}
	return codes, hashes
}

// No recovery code has a 0 or a 1, so whoever types one has misread a letter.
var lookalikes = strings.NewReplacer("0", "o", "1", "l")

func recoveryHash(account uuid.UUID, code string) string {
	return token.Hash(account.String() + lookalikes.Replace(code))
}

// purpose binds a sealed secret to its account, so that one copied to another row does not open.
func purpose(account uuid.UUID) string { return "totp " + account.String() }

// matchingStep is the latest time step within drift of now that gives this code, or 0.
func matchingStep(secret, code string, now time.Time, drift int64) (matched int64, err error) {
	current := now.Unix() / period
	for step := current - drift; step <= current+drift; step++ {
		expected, err := hotp.GenerateCode(secret, uint64(step)) //nolint:gosec // the clock is past 1970
		if err != nil {
			return 0, err
		}
		if subtle.ConstantTimeCompare([]byte(expected), []byte(code)) == 1 {
			matched = step
		}
	}
	return matched, nil
}
