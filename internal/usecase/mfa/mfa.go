// Package mfa is the second factor: an authenticator app (TOTP, RFC 6238) and recovery codes.
//
// Begin stores a secret, which counts for nothing until Confirm sees a code made from it.
// From then on signin.Finish demands a code, and Login supplies the proof. Every code is
// judged with the account's row held, so it works once, and a wrong one counts toward the lock.
package mfa

import (
	"context"
	"fmt"

	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/factortotp"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/lockout"
	"github.com/portero-auth/portero/internal/rule/notice"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// Service holds the use cases of the second factor.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Box      *secret.Box
	Throttle *limit.Throttle
	Judge    *lockout.Judge
	SignIn   *signin.Service
	Sessions *session.Service
	Audit    *audit.Log
	Mailer   *notice.Mailer
	Passkeys *passkey.Service

	// Issuer is what authenticator apps call the service, for a tenant with no name of its own.
	Issuer string
}

var (
	alreadyOn = i18n.T("El segundo factor ya está activado", "The second factor is already on")
	notOn     = i18n.T("La cuenta no tiene un segundo factor", "The account has no second factor")
)

// Status says where an account stands.
type Status struct {
	Enabled           bool `json:"enabled"`
	Required          bool `json:"required" doc:"Whether the tenant requires it of this account."`
	RecoveryCodesLeft int  `json:"recovery_codes_left"`
	HasPassword       bool `json:"has_password" doc:"False for someone who signs in only in other ways, who is asked for none."`
	HasPasskey        bool `json:"has_passkey" doc:"A passkey meets the tenant's requirement too."`
}

// Status answers an account's owner, or staff who may read accounts.
func (s *Service) Status(ctx context.Context, by actor.Actor, id uuid.UUID) (Status, error) {
	now := s.Clock.Now()
	if err := access.OwnerOr(ctx, s.DB.Client, by, access.ReadAccounts, id, now); err != nil {
		return Status{}, err
	}
	account, err := person.Get(ctx, s.DB.Client, id)
	if err != nil {
		return Status{}, err
	}
	status := Status{Enabled: account.MfaActivo, HasPassword: account.PasswordHash != password.None}
	if status.Required, err = s.SignIn.NeedsSecondFactor(ctx, s.DB.Client, account); err != nil {
		return Status{}, err
	}
	if status.HasPasskey, err = s.SignIn.HasPasskey(ctx, s.DB.Client, id); err != nil {
		return Status{}, err
	}
	factor, err := findFactor(ctx, s.DB.Client, id)
	if factor != nil {
		status.RecoveryCodesLeft = len(factor.CodigosRecuperacion)
	}
	return status, err
}

// findFactor returns an account's factor, confirmed or not, or nil.
func findFactor(ctx context.Context, db *ent.Client, account uuid.UUID) (*ent.FactorTOTP, error) {
	factor, err := db.FactorTOTP.Query().Where(factortotp.CuentaUsuarioID(account)).Only(ctx)
	if ent.MaskNotFound(err) != nil {
		return nil, fmt.Errorf("read the second factor: %w", err)
	}
	return factor, nil
}

func dropFactor(ctx context.Context, tx *database.Tx, account uuid.UUID) error {
	_, err := tx.FactorTOTP.Delete().Where(factortotp.CuentaUsuarioID(account)).Exec(ctx)
	return err
}

// turn switches the factor of an account held by person.Lock, records it and tells the owner.
// Sign-ins that are half finished began under the other rule, so they are dropped.
func (s *Service) turn(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, on bool) error {
	event, message := audit.MFAEnabling, mail.Message{Kind: mail.MFAEnabled}
	if !on {
		event, message.Kind = audit.MFADisabling, mail.MFADisabled
		if err := dropFactor(ctx, tx, account.ID); err != nil {
			return err
		}
	}
	account.MfaActivo = on
	err := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetMfaActivo(on).SetFechaModificacion(s.Clock.Now()).Exec(ctx)
	if err != nil {
		return fmt.Errorf("switch the second factor: %w", err)
	}
	if err := challenge.Void(ctx, tx, account.ID); err != nil {
		return err
	}
	if by.Account == account.ID && by.UserAgent != "" {
		message.Detail = device.Name(by.UserAgent).In(notice.Language(ctx, account, message.Kind))
	}
	if err := s.Mailer.Send(ctx, tx, account, message); err != nil {
		return err
	}
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: event, Account: account})
}
