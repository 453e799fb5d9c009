package importer

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// OldHashes counts by kind the accounts whose next login will replace their hash. With no tenant's code, it counts them all.
func (s *Service) OldHashes(ctx context.Context, by actor.Actor, tenantCode string) ([]Tally, error) {
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return nil, err
	}
	tenant, err := policy.Tenant(ctx, s.DB.Client, tenantCode, "")
	if err != nil {
		return nil, err
	}
	kinds := []Tally{}
	for page, err := range s.accountPages(ctx, func(q *ent.CuentaUsuarioQuery) {
		q.Select(cuentausuario.FieldPasswordHash, cuentausuario.FieldOrganizacionID)
	}) {
		if err != nil {
			return nil, err
		}
		for _, account := range page {
			if (tenantCode == "" || account.OrganizacionID == tenant.ID) && s.isOld(account.PasswordHash) {
				tally(&kinds, password.Kind(account.PasswordHash))
			}
		}
	}
	slices.SortFunc(kinds, func(a, b Tally) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.What, b.What)) })
	return kinds, nil
}

// isOld looks past the label of what a login made of a long password, which no later one will replace. Django's own has $2b$.
func (s *Service) isOld(hash string) bool {
	if inner, found := strings.CutPrefix(hash, "bcrypt_sha256$"); found && strings.HasPrefix(inner, "$2a$") {
		hash = inner
	}
	return s.Hasher.NeedsUpgrade(hash)
}

// accountPages reads accounts in the order of their ids, and holds no connection between two pages.
func (s *Service) accountPages(ctx context.Context, shape func(*ent.CuentaUsuarioQuery)) iter.Seq2[[]*ent.CuentaUsuario, error] {
	return func(yield func([]*ent.CuentaUsuario, error) bool) {
		for after := uuid.Nil; ; {
			next := s.DB.CuentaUsuario.Query().Where(cuentausuario.IDGT(after)).Order(cuentausuario.ByID()).Limit(batchSize)
			shape(next)
			page, err := next.All(ctx)
			if err != nil {
				err = fmt.Errorf("read the accounts: %w", err)
			}
			if !yield(page, err) || len(page) < batchSize {
				return
			}
			after = page[len(page)-1].ID
		}
	}
}
