package mfa

import (
	"context"
	"fmt"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

var wrongCode = fault.Malformed("code", i18n.T("El código es incorrecto o ya se usó", "The code is wrong or has been used"))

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
