// Package report reads accounts and logs across an installation, for the superadmin
// API, the console and the CLI. A superadmin sees every tenant; other staff see their
// own, as far as their permissions go, and no other tenant exists for them.
package report

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
)

// Service holds the use cases of reports.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Audit    *audit.Log
	Throttle *limit.Throttle
	// RequestsPerMinute limits each account's use of the superadmin API.
	RequestsPerMinute int
	// Shop is true of an installation that syncs with a centre.
	Shop bool
}

// view is the database at one moment, as one caller may see it.
type view struct {
	*database.Tx

	authority access.Authority
	lang      i18n.Lang
	now       time.Time
	// origin says whose log this is.
	origin string
}

// read builds a report for a caller who has a permission.
func read[T any](ctx context.Context, s *Service, by actor.Actor, permission access.Permission, build func(view) (T, error)) (result T, err error) {
	err = s.DB.Snapshot(ctx, func(tx *database.Tx) (err error) {
		v := view{Tx: tx, lang: by.Lang, now: s.Clock.Now(), origin: "central"}
		if s.Shop {
			v.origin = "local"
		}
		if v.authority, err = access.Require(ctx, tx.Client, by, permission, v.now); err != nil {
			return err
		}
		result, err = build(v)
		return err
	})
	return result, err
}

// scope is the tenant that a report covers, given the one asked for (0 for none), or query.EveryTenant.
func (v view) scope(ctx context.Context, asked int) (int, error) {
	switch {
	case asked != 0 && !v.authority.Reaches(asked):
		return 0, unknownTenant()
	case asked != 0:
		return asked, v.requireTenant(ctx, asked)
	case v.authority.Super():
		return query.EveryTenant, nil
	}
	return v.authority.Tenant, nil
}

// unknownTenant speaks as the superadmin API does, in which a cliente is a tenant.
func unknownTenant() error {
	return fault.Say(fault.NotFound, i18n.T("Cliente no encontrado", "There is no such tenant"))
}

func (v view) requireTenant(ctx context.Context, id int) error {
	exists, err := v.Organizacion.Query().Where(organizacion.ID(id)).Exist(ctx)
	if err == nil && !exists {
		err = unknownTenant()
	}
	return err
}

// requireAccount checks an account that a filter names. A deleted one still has its history.
func (v view) requireAccount(ctx context.Context, id uuid.UUID) error {
	account, err := v.CuentaUsuario.Query().Where(cuentausuario.ID(id)).Select(cuentausuario.FieldOrganizacionID).Only(ctx)
	if ent.IsNotFound(err) || err == nil && !v.authority.Reaches(account.OrganizacionID) {
		return fault.New(fault.AccountNotFound)
	}
	if err != nil {
		return fmt.Errorf("read the account: %w", err)
	}
	return nil
}
