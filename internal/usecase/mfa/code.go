package mfa

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base32"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/google/uuid"
	"github.com/pquerna/otp/hotp"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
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

var wrongCode = fault.Malformed("code", i18n.T("El código es incorrecto o ya se usó", "The code is wrong or has been used"))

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

// spend uses up a code of either kind, and reports whether it was good.
func (s *Service) spend(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, factor *ent.FactorTOTP, code string) (bool, error) {
	update := tx.FactorTOTP.UpdateOneID(factor.ID)
	if len(code) != appCodeLength {
		at := slices.Index(factor.CodigosRecuperacion, recoveryHash(factor.CuentaUsuarioID, code))
		if at < 0 {
			return false, nil
		}
		return true, update.SetCodigosRecuperacion(slices.Delete(factor.CodigosRecuperacion, at, at+1)).Exec(ctx)
	}
	secret, err := s.Box.Open(purpose(factor.CuentaUsuarioID), factor.Secreto)
	if err != nil {
		return false, fmt.Errorf("open the second factor's secret: %w", err)
	}
	rules, err := s.SignIn.Rules.For(account)
	if err != nil {
		return false, err
	}
	step, err := matchingStep(string(secret), code, s.Clock.Now(), int64(rules.TOTPDrift))
	if err != nil || step <= factor.UltimoPaso {
		return false, err
	}
	return true, update.SetUltimoPaso(step).Exec(ctx)
}

// judge gives the verdict on a code for an account held by person.Lock. A refusal commits tx.
func (s *Service) judge(ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, code string) error {
	attempt.Type, code = audit.MFACheck, normalise(code)
	if err := s.Judge.Gate(ctx, tx, by, attempt); err != nil {
		return err
	}
	factor, err := findFactor(ctx, tx.Client, attempt.Account.ID)
	good := false
	if factor != nil {
		good, err = s.spend(ctx, tx, attempt.Account, factor, code)
	}
	if err != nil {
		return err
	}
	if good {
		if len(code) != appCodeLength {
			attempt.Meta.Reason = "Código de recuperación"
		}
		return s.Audit.Record(ctx, tx, by, attempt)
	}
	attempt.Cause = "Código incorrecto"
	err = s.Judge.WrongCode(ctx, tx, by, attempt)
	if refusal, ok := fault.As(err); ok && refusal.Code == fault.InvalidCredentials {
		refusal.Details = []fault.Detail{wrongCode}
	}
	return err
}
