package passkey

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"encoding/base64"
	"encoding/binary"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
)

// challengeLifetime is how long an authenticator has to answer.
const challengeLifetime = 10 * time.Minute

// A challenge is random bytes, its expiry and a digest of both and of its purpose.
const (
	randomBytes = 16
	signedBytes = randomBytes + 8
)

// The purposes keep a challenge from serving another ceremony, session or sign-in.
func toAdd(session uuid.UUID) string  { return "passkey add " + session.String() }
func toSignIn(mfaToken string) string { return "passkey sign-in " + mfaToken }

var encode = base64.RawURLEncoding.EncodeToString

var tooLate = i18n.T("La solicitud caducó o ya se usó. Inténtelo de nuevo", "The request has expired or has been used. Try again")

func (s *Service) newChallenge(purpose string) string {
	signed := make([]byte, randomBytes, signedBytes)
	_, _ = rand.Read(signed) // it never fails
	expiry := s.Clock.Now().Add(challengeLifetime).Unix()
	return s.sign(purpose, binary.BigEndian.AppendUint64(signed, uint64(expiry))) //nolint:gosec // the clock is past 1970
}

func (s *Service) sign(purpose string, signed []byte) string {
	return encode(slices.Concat(signed, []byte(s.Box.Digest(purpose, string(signed)))))
}

// spendChallenge reports whether a challenge was this service's, for this purpose, and was still good.
func (s *Service) spendChallenge(ctx context.Context, tx *database.Tx, purpose, given string) (bool, error) {
	decoded, err := base64.RawURLEncoding.DecodeString(given)
	// Compared as text, so that no other spelling of a spent one passes.
	if err != nil || len(decoded) < signedBytes || !hmac.Equal([]byte(given), []byte(s.sign(purpose, decoded[:signedBytes]))) {
		return false, nil
	}
	expiry := time.Unix(int64(binary.BigEndian.Uint64(decoded[randomBytes:])), 0).UTC() //nolint:gosec // newChallenge wrote it
	if !expiry.After(s.Clock.Now()) {
		return false, nil
	}
	failure, err := tx.Attempt(ctx, func() error {
		return tx.RetoGastado.Create().SetID(token.Hash(given)).SetFechaExpiracion(expiry).Exec(ctx)
	})
	if database.IsDuplicate(failure) {
		return false, nil
	}
	err = cmp.Or(err, failure)
	return err == nil, err
}
