package usersync

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/clavesincronizacion"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// keyPrefix lets people and secret scanners recognise a key.
const keyPrefix = "portero_sync_"

// ShopKey is one shop's access to a tenant of the centre.
type ShopKey struct {
	ID     uuid.UUID `json:"id"`
	Tenant string    `json:"organizacion"`
	Name   string    `json:"nombre"`
	// Secret is set only when the key is issued.
	Secret     string     `json:"key,omitempty"`
	CreatedAt  time.Time  `json:"fecha_creacion"`
	LastUsedAt *time.Time `json:"fecha_ultimo_uso"`
	RevokedAt  *time.Time `json:"fecha_revocacion"`
	// Silent is true of a shop that has missed its scheduled runs.
	Silent bool `json:"sin_contacto"`
}

func (s *Service) describeKey(row *ent.ClaveSincronizacion, tenant *ent.Organizacion) ShopKey {
	return ShopKey{
		ID: row.ID, Tenant: tenant.Codigo, Name: row.Nombre,
		CreatedAt: row.FechaCreacion, LastUsedAt: row.FechaUltimoUso, RevokedAt: row.FechaRevocacion,
		Silent: row.FechaRevocacion == nil && row.EsperadaHasta != nil && row.EsperadaHasta.Before(s.Clock.Now()),
	}
}

// IssueKey makes a key for one more shop of a tenant, and enables the tenant's sync.
func (s *Service) IssueKey(ctx context.Context, by actor.Actor, tenantCode, name string) (key ShopKey, err error) {
	var problems fault.Fields
	name = text.Optional(&problems, "name", name, 100)
	secret := keyPrefix + strings.ToLower(rand.Text())
	err = s.manageKeys(ctx, by, tenantCode, func(tx *database.Tx, tenant *ent.Organizacion) error {
		if err := problems.Err(); err != nil {
			return err
		}
		if s.isShop(tenant) {
			return errBothEnds()
		}
		if lasting, err := access.Lasting(ctx, tx.Client, by); err != nil {
			return err
		} else if !lasting.Super() {
			return fault.Say(fault.Forbidden, i18n.T("Un rol temporal no basta para emitir una clave", "A temporary role is not enough to issue a key"))
		}
		issued, err := tx.ClaveSincronizacion.Query().Where(clavesincronizacion.OrganizacionID(tenant.ID)).Count(ctx)
		if err != nil {
			return err
		}
		row, err := tx.ClaveSincronizacion.Create().SetOrganizacionID(tenant.ID).SetClaveHash(token.Hash(secret)).
			SetNombre(cmp.Or(name, fmt.Sprintf("%s-%d", tenant.Codigo, issued+1))).SetFechaCreacion(s.Clock.Now()).Save(ctx)
		if err != nil {
			return fmt.Errorf("store the key: %w", err)
		}
		key = s.describeKey(row, tenant)
		key.Secret = secret
		if err := track(ctx, tx, tenant.ID); err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, by, keyEntry("sync.issue_key", row))
	})
	return key, err
}

// RevokeKey ends one shop's access. The tenant's last key takes sincronizacion_habilitada with it.
func (s *Service) RevokeKey(ctx context.Context, by actor.Actor, id uuid.UUID) ([]ShopKey, error) {
	if _, err := s.Audit.Authorize(ctx, by, audit.Act{Needs: access.Superadmin, Object: id.String()}); err != nil {
		return nil, err
	}
	tenant, err := s.DB.ClaveSincronizacion.Query().Where(clavesincronizacion.ID(id)).QueryOrganizacion().Only(ctx)
	if ent.IsNotFound(err) {
		return nil, fault.Say(fault.NotFound, i18n.T("No existe esa clave", "There is no such key"))
	}
	if err != nil {
		return nil, err
	}
	return s.revoke(ctx, by, tenant.Codigo, func(row *ent.ClaveSincronizacion) bool { return row.ID == id })
}

// RevokeKeys ends the access of all of a tenant's shops.
func (s *Service) RevokeKeys(ctx context.Context, by actor.Actor, tenantCode string) ([]ShopKey, error) {
	return s.revoke(ctx, by, tenantCode, func(*ent.ClaveSincronizacion) bool { return true })
}

func (s *Service) revoke(ctx context.Context, by actor.Actor, tenantCode string, chosen func(*ent.ClaveSincronizacion) bool) (revoked []ShopKey, err error) {
	err = s.manageKeys(ctx, by, tenantCode, func(tx *database.Tx, tenant *ent.Organizacion) error {
		live, err := liveKeys(tx.Client, tenant.ID).All(ctx)
		if err != nil {
			return err
		}
		revoked = nil
		for _, row := range live {
			if !chosen(row) {
				continue
			}
			if row, err = tx.ClaveSincronizacion.UpdateOneID(row.ID).SetFechaRevocacion(s.Clock.Now()).Save(ctx); err != nil {
				return fmt.Errorf("revoke the key: %w", err)
			}
			if err := s.Audit.Record(ctx, tx, by, keyEntry("sync.revoke_key", row)); err != nil {
				return err
			}
			revoked = append(revoked, s.describeKey(row, tenant))
		}
		if len(revoked) == 0 || len(revoked) < len(live) {
			return nil
		}
		return tx.Organizacion.UpdateOneID(tenant.ID).SetSincronizacionHabilitada(false).Exec(ctx)
	})
	return revoked, err
}

// Keys lists every key, revoked ones too, oldest first.
func (s *Service) Keys(ctx context.Context, by actor.Actor) ([]ShopKey, error) {
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return nil, err
	}
	rows, err := s.DB.ClaveSincronizacion.Query().WithOrganizacion().Order(clavesincronizacion.ByID()).All(ctx)
	keys := make([]ShopKey, len(rows))
	for i, row := range rows {
		keys[i] = s.describeKey(row, row.Edges.Organizacion)
	}
	return keys, err
}

// manageKeys runs a superadmin's work while holding the tenant's row.
func (s *Service) manageKeys(ctx context.Context, by actor.Actor, code string, work func(*database.Tx, *ent.Organizacion) error) error {
	return s.Audit.Administer(ctx, by, audit.Act{Needs: access.Superadmin, Object: code}, func(tx *database.Tx, _ access.Authority) error {
		tenant, err := policy.Tenant(ctx, tx.Client, code, "")
		if err == nil {
			err = holdTenant(ctx, tx, tenant.ID)
		}
		if err != nil {
			return err
		}
		return work(tx, tenant)
	})
}

func holdTenant(ctx context.Context, tx *database.Tx, id int) error {
	_, err := tx.Organizacion.Query().Where(organizacion.ID(id), tx.ForUpdate()).IDs(ctx)
	return err
}

func liveKeys(db *ent.Client, tenant int) *ent.ClaveSincronizacionQuery {
	return db.ClaveSincronizacion.Query().Where(clavesincronizacion.OrganizacionID(tenant), clavesincronizacion.FechaRevocacionIsNil())
}

func keyEntry(action string, row *ent.ClaveSincronizacion) audit.Entry {
	return audit.Entry{Type: audit.ConfigurationChange, Tenant: row.OrganizacionID, Meta: audit.Metadata{Action: action, Object: row.Nombre}}
}

func errBothEnds() error {
	return fault.Say(fault.Conflict, i18n.T(
		"Una organización no puede ser a la vez tienda y central", "A tenant cannot be a shop and a centre at once"))
}
