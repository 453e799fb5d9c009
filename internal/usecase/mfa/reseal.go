package mfa

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/factortotp"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
)

const resealBatch = 200

// Reseal encrypts with the current AUTH_SECRET_KEY the secrets that a previous one sealed, and returns
// how many. It is safe beside a running service. Secrets that no key opens do not stop the others.
func (s *Service) Reseal(ctx context.Context) (int, error) {
	resealed, unreadable := 0, 0
	for after := uuid.Nil; ; {
		batch, err := s.DB.FactorTOTP.Query().Where(factortotp.IDGT(after)).Order(ent.Asc(factortotp.FieldID)).Limit(resealBatch).All(ctx)
		if err != nil {
			return resealed, fmt.Errorf("read the second factors: %w", err)
		}
		if len(batch) == 0 {
			break
		}
		fresh := map[uuid.UUID][]byte{}
		for _, factor := range batch {
			if sealed, changed, err := s.Box.Reseal(purpose(factor.CuentaUsuarioID), factor.Secreto); err != nil {
				unreadable++
			} else if changed {
				fresh[factor.ID] = sealed
			}
		}
		if err := s.storeSealed(ctx, batch, fresh); err != nil {
			return resealed, fmt.Errorf("store the second factors: %w", err)
		}
		resealed, after = resealed+len(fresh), batch[len(batch)-1].ID
	}
	if unreadable > 0 {
		return resealed, fmt.Errorf("%d second factors cannot be read: %w", unreadable, secret.ErrWrongKey)
	}
	return resealed, nil
}

// storeSealed can undo nobody's change: a row's secret is never replaced, since a new one gets a new row.
// It goes in the batch's order, so that two replicas cannot deadlock.
func (s *Service) storeSealed(ctx context.Context, batch []*ent.FactorTOTP, fresh map[uuid.UUID][]byte) error {
	if len(fresh) == 0 {
		return nil
	}
	return s.DB.Tx(ctx, func(tx *database.Tx) error {
		for _, factor := range batch {
			if sealed, changed := fresh[factor.ID]; changed {
				if err := tx.FactorTOTP.Update().Where(factortotp.ID(factor.ID)).SetSecreto(sealed).Exec(ctx); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
