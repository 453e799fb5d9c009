package mfa

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// reasonReset is why sessions end when staff remove a factor.
const reasonReset = "Segundo factor restablecido"

// BothFactors is what the owner shows to change their second factor.
type BothFactors struct {
	// Password is not asked of someone who has none.
	Password string
	Code     string
}

// Disable turns the caller's second factor off, unless their tenant requires one and they have no passkey.
func (s *Service) Disable(ctx context.Context, by actor.Actor, in BothFactors) error {
	return s.asOwner(ctx, by, in, audit.MFADisabling, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		required, err := s.SignIn.NeedsSecondFactor(ctx, tx.Client, account)
		if err != nil {
			return err
		}
		hasPasskey, err := s.SignIn.HasPasskey(ctx, tx.Client, account.ID)
		if err != nil {
			return err
		}
		// Before the code is judged, so that a refusal costs no recovery code.
		if required && !hasPasskey {
			return s.Audit.Refuse(ctx, tx, by, audit.Entry{Type: audit.MFADisabling, Account: account}, fault.Say(fault.Forbidden,
				i18n.T("Su organización exige un segundo factor", "Your organisation requires a second factor")))
		}
		if err := s.judge(ctx, tx, by, audit.Entry{Account: account}, in.Code); err != nil {
			return err
		}
		return s.turn(ctx, tx, by, account, false)
	})
}

// NewRecoveryCodes replaces the caller's recovery codes, used or not.
func (s *Service) NewRecoveryCodes(ctx context.Context, by actor.Actor, in BothFactors) (recovery []string, err error) {
	err = s.asOwner(ctx, by, in, audit.MFACheck, func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		attempt := audit.Entry{Account: account, Meta: audit.Metadata{Action: "mfa.recovery_codes"}}
		if err = s.judge(ctx, tx, by, attempt, in.Code); err == nil {
			recovery, err = replaceRecoveryCodes(ctx, tx, account)
		}
		return err
	})
	return recovery, err
}

// asOwner checks the caller's password, and runs change with their account held, if its factor is on.
func (s *Service) asOwner(
	ctx context.Context, by actor.Actor, in BothFactors, event audit.Type, change func(*database.Tx, *ent.CuentaUsuario) error,
) error {
	if err := requireCode(in.Code); err != nil {
		return err
	}
	if _, err := s.confirmOwner(ctx, by, in.Password, event); err != nil {
		return err
	}
	return person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		if !account.MfaActivo {
			return fault.Say(fault.Conflict, notOn)
		}
		return change(tx, account)
	})
}

// Reset removes the app and the passkeys of someone who has lost them, and ends their sessions: one may be on the lost phone.
// Nobody resets their own, or an administrator's stolen session would be enough to turn it off.
func (s *Service) Reset(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.EditAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		switch hasPasskey, err := signin.HasAnyPasskey(ctx, tx.Client, id); {
		case err != nil:
			return err
		case by.Account == id:
			return fault.Say(fault.Forbidden, i18n.T("No puede restablecer su propio segundo factor", "You cannot reset your own second factor"))
		case !account.MfaActivo && !hasPasskey:
			return fault.Say(fault.Conflict, notOn)
		}
		if err := access.MayTakeOver(ctx, tx.Client, by, account, s.Clock.Now()); err != nil {
			return err
		}
		if _, err := s.Sessions.EndAll(ctx, tx, by, account, reasonReset, uuid.Nil); err != nil {
			return err
		}
		if err := s.Passkeys.RemoveSince(ctx, tx, by, account, time.Time{}); err != nil || !account.MfaActivo {
			return err
		}
		return s.turn(ctx, tx, by, account, false)
	})
}

// RemoveSince removes the app of an account held by person.Lock, if it was turned on since a time. The caller has authorised it.
func (s *Service) RemoveSince(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, since time.Time) error {
	if !account.MfaActivo {
		return dropFactor(ctx, tx, account.ID)
	}
	// The factor's own date is that of its secret, which may have waited to be confirmed.
	recent, err := tx.LogAutenticacion.Query().Where(
		logautenticacion.CuentaUsuarioID(account.ID), logautenticacion.FechaEventoGTE(since),
		logautenticacion.TipoEventoEQ(audit.MFAEnabling), logautenticacion.ResultadoEQ(logautenticacion.ResultadoEXITOSO),
	).Exist(ctx)
	if err != nil || !recent {
		return err
	}
	return s.turn(ctx, tx, by, account, false)
}
