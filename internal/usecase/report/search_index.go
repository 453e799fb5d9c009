package report

import (
	"context"
	"fmt"
	"slices"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/person"
)

const indexBatch = 500

// unindexed selects the accounts that another program has created or renamed: a trigger clears their
// search text, since SQL cannot fold it alike on both databases. It is spelt as its partial index is.
func unindexed(selector *entsql.Selector) { selector.Where(entsql.ExprP("busqueda = ''")) }

// IndexSearch writes the search text of every account that lacks it, and returns how many did.
func (s *Service) IndexSearch(ctx context.Context) (int, error) { return s.indexAll(ctx, unindexed) }

// RecheckSearch is IndexSearch for every account whose text is out of date, as an older version's is.
func (s *Service) RecheckSearch(ctx context.Context) (int, error) { return s.indexAll(ctx) }

func (s *Service) indexAll(ctx context.Context, among ...predicate.CuentaUsuario) (total int, err error) {
	for after := uuid.Nil; ; {
		var count int
		count, after, err = s.indexSome(ctx, cuentausuario.And(append(slices.Clone(among), cuentausuario.IDGT(after))...))
		if total += count; err != nil || after == uuid.Nil {
			return total, err
		}
	}
}

// indexSome does one batch, and returns its last id if there may be more.
func (s *Service) indexSome(ctx context.Context, among predicate.CuentaUsuario) (count int, last uuid.UUID, err error) {
	accounts, err := batchOfPeople(ctx, s.DB.Client, among)
	if len(accounts) == indexBatch {
		last = accounts[indexBatch-1].ID
	}
	var stale []uuid.UUID
	for _, account := range accounts {
		if account.Busqueda != searchText(account) {
			stale = append(stale, account.ID)
		}
	}
	if err != nil || len(stale) == 0 {
		return 0, last, err
	}
	return len(stale), last, s.DB.Tx(ctx, func(tx *database.Tx) error {
		held, err := batchOfPeople(ctx, tx.Client, cuentausuario.IDIn(stale...), tx.ForUpdate())
		for _, account := range held {
			if err := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetBusqueda(searchText(account)).Exec(ctx); err != nil {
				return fmt.Errorf("index an account: %w", err)
			}
		}
		return err
	})
}

func batchOfPeople(ctx context.Context, db *ent.Client, where ...predicate.CuentaUsuario) ([]*ent.CuentaUsuario, error) {
	return db.CuentaUsuario.Query().Where(where...).Order(cuentausuario.ByID()).Limit(indexBatch).WithCliente().WithEmpleado().All(ctx)
}

func searchText(account *ent.CuentaUsuario) string {
	return new(person.ProfileOf(account)).SearchText()
}
