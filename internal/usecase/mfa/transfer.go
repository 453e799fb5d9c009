package mfa

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
)

// Factor is an authenticator app on its way to another installation. Its recovery codes work only for the same account id.
type Factor struct {
	Secret   string   `json:"secreto"`
	LastStep int64    `json:"ultimo_paso"`
	Recovery []string `json:"codigos_recuperacion"`
}

// ExportFactor returns an account's factor in clear, or nil. The caller has authorised it.
func (s *Service) ExportFactor(ctx context.Context, account uuid.UUID) (*Factor, error) {
	row, err := findFactor(ctx, s.DB.Client, account)
	if err != nil || row == nil {
		return nil, err
	}
	secret, err := s.Box.Open(purpose(account), row.Secreto)
	if err != nil {
		return nil, fmt.Errorf("open the second factor: %w", err)
	}
	return &Factor{Secret: string(secret), LastStep: row.UltimoPaso, Recovery: row.CodigosRecuperacion}, nil
}

// RestoreFactor gives its factor back to an account that tx has just created.
func (s *Service) RestoreFactor(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, factor Factor) error {
	err := tx.FactorTOTP.Create().SetCuentaUsuarioID(account.ID).SetSecreto(s.Box.Seal(purpose(account.ID), []byte(factor.Secret))).
		SetUltimoPaso(factor.LastStep).SetCodigosRecuperacion(append([]string{}, factor.Recovery...)).SetFechaCreacion(s.Clock.Now()).Exec(ctx)
	if err != nil {
		return fmt.Errorf("store the second factor: %w", err)
	}
	return tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetMfaActivo(true).Exec(ctx)
}
