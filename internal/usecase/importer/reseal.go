package importer

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/historialpassword"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/secret"
)

// Reseal encrypts with the current AUTH_SECRET_KEY the imported hashes that a previous one sealed, and returns how many.
// It is safe beside a running service. Hashes that no key opens do not stop the others.
func (s *Service) Reseal(ctx context.Context) (int, error) {
	pass := resealing{Service: s}
	sealed := func(q *ent.CuentaUsuarioQuery) {
		q.Where(cuentausuario.PasswordHashHasPrefix(password.SealedPrefix)).Select(cuentausuario.FieldPasswordHash)
	}
	for page, err := range s.accountPages(ctx, sealed) {
		if err == nil {
			err = pass.accounts(ctx, page)
		}
		if err != nil {
			return pass.done, err
		}
	}
	// After the accounts, since a change of password moves a hash from there to here.
	if err := pass.history(ctx); err != nil || pass.unreadable == 0 {
		return pass.done, err
	}
	return pass.done, fmt.Errorf("%d imported hashes cannot be read: %w", pass.unreadable, secret.ErrWrongKey)
}

type resealing struct {
	*Service
	done, unreadable int
}

// one stores a hash again if it needs it. The store changes a row only if it still has the old hash.
func (r *resealing) one(old string, store func(fresh string) (int, error)) error {
	fresh, err := r.Hasher.Vault.Reseal(old)
	if countIf(&r.unreadable, err != nil); fresh == old {
		return nil
	}
	stored, err := store(fresh)
	r.done += stored
	return err
}

func (r *resealing) accounts(ctx context.Context, page []*ent.CuentaUsuario) error {
	return r.DB.Tx(ctx, func(tx *database.Tx) error {
		for _, row := range page {
			err := r.one(row.PasswordHash, func(fresh string) (int, error) {
				return tx.CuentaUsuario.Update().Where(cuentausuario.ID(row.ID), cuentausuario.PasswordHash(row.PasswordHash)).SetPasswordHash(fresh).Save(ctx)
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *resealing) history(ctx context.Context) error {
	for after := uuid.Nil; ; {
		page, err := r.DB.HistorialPassword.Query().Where(historialpassword.IDGT(after), historialpassword.PasswordHashHasPrefix(password.SealedPrefix)).
			Order(historialpassword.ByID()).Limit(batchSize).All(ctx)
		if err != nil || len(page) == 0 {
			return err
		}
		err = r.DB.Tx(ctx, func(tx *database.Tx) error {
			for _, row := range page {
				err := r.one(row.PasswordHash, func(fresh string) (int, error) {
					return tx.HistorialPassword.Update().Where(historialpassword.ID(row.ID)).SetPasswordHash(fresh).Save(ctx)
				})
				if err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		after = page[len(page)-1].ID
	}
}
