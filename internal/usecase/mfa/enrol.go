package mfa

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/factortotp"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/brand"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// EnrolmentLifetime is how long a secret waits for its first code.
const EnrolmentLifetime = 15 * time.Minute

// maxIssuer keeps a long trade name from making a QR code that is too dense to scan.
const maxIssuer = 50

// Enrolment is what an authenticator app needs. It is shown once.
type Enrolment struct {
	Secret string `json:"secret" doc:"Base32, for typing into the app."`
	URL    string `json:"otpauth_url" doc:"For a QR code."`
}

// Begin makes a secret for the caller, in place of any that was never confirmed. A stolen
// session must not be enough to shut the owner out, so it takes the password or a fresh sign-in.
func (s *Service) Begin(ctx context.Context, by actor.Actor, plain string) (enrolment Enrolment, err error) {
	seen, err := s.confirmOwner(ctx, by, plain, audit.MFAEnabling)
	if err != nil {
		return enrolment, err
	}
	if seen.PasswordHash == password.None {
		if err := s.Sessions.RequireFresh(ctx, by); err != nil {
			return enrolment, err
		}
	}
	if err := s.Passkeys.RequireUsed(ctx, by, seen); err != nil {
		return enrolment, err
	}
	err = person.Change(ctx, s.DB, seen.ID, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		enrolment, err = s.begin(ctx, tx, account)
		return err
	})
	return enrolment, err
}

// confirmOwner checks the caller's password, if they have one, and returns their account.
func (s *Service) confirmOwner(ctx context.Context, by actor.Actor, plain string, event audit.Type) (*ent.CuentaUsuario, error) {
	if !by.SignedIn() {
		return nil, fault.New(fault.Unauthenticated)
	}
	account, err := person.Get(ctx, s.DB.Client, by.Account)
	switch {
	case err != nil:
		return nil, err
	case account.PasswordHash == password.None:
		return account, s.Throttle.Take(ctx, by, limit.Confirmation)
	case plain == "":
		return nil, fault.Invalid(fault.Required("password"))
	}
	return s.Judge.ConfirmPassword(ctx, by, by.Account, plain, event)
}

func (s *Service) begin(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) (Enrolment, error) {
	if account.MfaActivo {
		return Enrolment{}, fault.Say(fault.Conflict, alreadyOn)
	}
	secret := newSecret()
	if err := dropFactor(ctx, tx, account.ID); err != nil {
		return Enrolment{}, err
	}
	err := tx.FactorTOTP.Create().SetCuentaUsuarioID(account.ID).SetSecreto(s.Box.Seal(purpose(account.ID), []byte(secret))).
		SetCodigosRecuperacion([]string{}).SetFechaCreacion(s.Clock.Now()).Exec(ctx)
	if err != nil {
		return Enrolment{}, fmt.Errorf("store the second factor: %w", err)
	}
	issuer := text.Clean(cmp.Or(brand.Of(account.Edges.Organizacion).Name, s.Issuer), maxIssuer)
	return Enrolment{Secret: secret, URL: appURL(issuer, account.Email, secret)}, nil
}

// appURL is written here because the otp package leaves the & of a name such as "Sol & Mar" unescaped.
func appURL(issuer, email, secret string) string {
	// Apps read a + as itself, and a colon as the end of the issuer.
	escape := strings.NewReplacer("+", "%20", "%3A", "%20", "%40", "@").Replace
	issuer = escape(url.QueryEscape(issuer))
	return "otpauth://totp/" + issuer + ":" + escape(url.QueryEscape(email)) + "?secret=" + secret + "&issuer=" + issuer
}

// Confirm turns the caller's second factor on, and returns its recovery codes, which are shown once.
func (s *Service) Confirm(ctx context.Context, by actor.Actor, code string) (recovery []string, err error) {
	if !by.SignedIn() {
		return nil, fault.New(fault.Unauthenticated)
	}
	if err := requireCode(code); err != nil {
		return nil, err
	}
	if err := s.Throttle.Take(ctx, by, limit.Enrolment); err != nil {
		return nil, err
	}
	err = person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		recovery, err = s.confirm(ctx, tx, by, account, code)
		return err
	})
	return recovery, err
}

func (s *Service) confirm(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, code string) ([]string, error) {
	if account.MfaActivo {
		return nil, fault.Say(fault.Conflict, alreadyOn)
	}
	factor, err := findFactor(ctx, tx.Client, account.ID)
	if err != nil {
		return nil, err
	}
	if factor == nil || s.Clock.Now().Sub(factor.FechaCreacion) >= EnrolmentLifetime {
		return nil, fault.Say(fault.Conflict, i18n.T(
			"No hay una configuración en curso, o caducó. Empiece de nuevo", "No set-up is under way, or it has expired. Start again"))
	}
	if err := s.judge(ctx, tx, by, audit.Entry{Account: account}, code); err != nil {
		return nil, err
	}
	if err := s.turn(ctx, tx, by, account, true); err != nil {
		return nil, err
	}
	return replaceRecoveryCodes(ctx, tx, account)
}

func replaceRecoveryCodes(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) ([]string, error) {
	codes, hashes := newRecoveryCodes(account.ID)
	return codes, tx.FactorTOTP.Update().Where(factortotp.CuentaUsuarioID(account.ID)).SetCodigosRecuperacion(hashes).Exec(ctx)
}
