package sso

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/proveedoridentidad"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// Add checks that a provider answers, and adds it. Whoever adds a provider may control it, so
// it takes on their lasting authority and will sign in nobody who has more.
func (s *Service) Add(ctx context.Context, by actor.Actor, in NewProvider) (added Provider, err error) {
	act := audit.Act{Needs: access.ManageSSO, Object: in.Code}
	if _, err := s.Audit.Authorize(ctx, by, act); err != nil {
		return added, err
	}
	_, tenant, err := s.managed(ctx, s.DB.Client, by, in.Tenant)
	if err != nil {
		return added, err
	}
	if err := in.check(); err != nil {
		return added, err
	}
	draft := &ent.ProveedorIdentidad{
		ID: uuid.Must(uuid.NewV7()), Codigo: in.Code, Tipo: proveedoridentidad.Tipo(in.Kind), Emisor: in.Issuer,
		RedPrivada: by.Operator != "", Edges: ent.ProveedorIdentidadEdges{Organizacion: tenant},
	}
	draft.ClientSecret = s.Box.Seal(secretPurpose(draft), []byte(in.ClientSecret))
	if err := s.probe(ctx, draft); err != nil {
		return added, err
	}
	err = s.Audit.Administer(ctx, by, act, func(tx *database.Tx, authority access.Authority) error {
		lasting, err := access.Lasting(ctx, tx.Client, by)
		if err != nil {
			return err
		}
		now := s.Clock.Now()
		row, err := tx.ProveedorIdentidad.Create().SetID(draft.ID).SetOrganizacionID(tenant.ID).
			SetCodigo(in.Code).SetNombre(in.Name).SetTipo(draft.Tipo).SetEmisor(in.Issuer).
			SetClientID(in.ClientID).SetClientSecret(draft.ClientSecret).
			SetConfiaEmail(in.TrustEmail).SetCreaClientes(in.CreateCustomers).SetDominios(in.Domains).
			SetNivelAcceso(lasting.Level).SetPermisos(lasting.Names()).SetRedPrivada(draft.RedPrivada).
			SetFechaCreacion(now).SetFechaModificacion(now).Save(ctx)
		if database.IsDuplicate(err) {
			return fault.Say(fault.Conflict, i18n.T("Ya existe el proveedor %s", "There is already a provider %s").With(in.Code))
		}
		if err != nil {
			return err
		}
		row.Edges = draft.Edges
		if added, err = s.describe(ctx, tx.Client, authority, row); err != nil {
			return err
		}
		return s.recordChange(ctx, tx, by, row, audit.Metadata{Action: "sso.add"})
	})
	return added, err
}

func (s *Service) probe(ctx context.Context, provider *ent.ProveedorIdentidad) error {
	client, err := s.client(provider)
	if err != nil {
		return err
	}
	if err := client.Check(ctx); err != nil {
		message := i18n.T("No se puede usar como proveedor OpenID: %s", "Cannot be used as an OpenID provider: %s")
		return fault.Invalid(fault.Malformed("emisor", message.With(text.Clean(err.Error(), 600))))
	}
	return nil
}

// Update changes a provider and keeps its linked accounts. Its authority stays that of whoever added it.
func (s *Service) Update(ctx context.Context, by actor.Actor, tenantCode, code string, edit ProviderEdit) error {
	return s.change(ctx, by, tenantCode, code, func(tx *database.Tx, row *ent.ProveedorIdentidad) error {
		if err := mayRetrust(ctx, tx, by, row, edit); err != nil {
			return err
		}
		var problems fault.Fields
		update := tx.ProveedorIdentidad.Update().Where(proveedoridentidad.ID(row.ID)).
			SetNillableConfiaEmail(edit.TrustEmail).SetNillableCreaClientes(edit.CreateCustomers)
		if edit.Name != nil {
			update.SetNombre(text.Required(&problems, "nombre", *edit.Name, maxName))
		}
		if edit.ClientSecret != nil {
			plain := text.Required(&problems, "client_secret", *edit.ClientSecret, maxClientSecret)
			update.SetClientSecret(s.Box.Seal(secretPurpose(row), []byte(plain)))
		}
		if edit.Domains != nil {
			update.SetDominios(checkDomains(&problems, *edit.Domains))
		}
		fields := update.Mutation().Fields()
		if len(problems) > 0 || len(fields) == 0 {
			return problems.Err()
		}
		if err := update.SetFechaModificacion(s.Clock.Now()).Exec(ctx); err != nil {
			return err
		}
		return s.recordChange(ctx, tx, by, row, audit.Metadata{Action: "sso.update", Fields: fields})
	})
}

// mayRetrust guards the edits that let a provider vouch for more people, which outlast a temporary role.
func mayRetrust(ctx context.Context, tx *database.Tx, by actor.Actor, row *ent.ProveedorIdentidad, edit ProviderEdit) error {
	trusts := edit.TrustEmail != nil && *edit.TrustEmail && !row.ConfiaEmail
	if !trusts && (edit.Domains == nil || slices.Equal(checkDomains(new(fault.Fields), *edit.Domains), row.Dominios)) {
		return nil
	}
	lasting, err := access.Lasting(ctx, tx.Client, by)
	if err == nil && !lasting.Covers(access.Holding(row.NivelAcceso, row.Permisos)) {
		err = fault.Say(fault.Forbidden, i18n.T(
			"Un rol temporal no basta para cambiar en quién confía este proveedor", "A temporary role is not enough to change whom this provider trusts"))
	}
	return err
}

// Remove deletes a provider and every link to it. The accounts and their sessions stay.
func (s *Service) Remove(ctx context.Context, by actor.Actor, tenantCode, code string) error {
	return s.change(ctx, by, tenantCode, code, func(tx *database.Tx, row *ent.ProveedorIdentidad) error {
		unlinked, err := dropIdentities(ctx, tx, identidadexterna.ProveedorID(row.ID))
		if err != nil {
			return err
		}
		if err := tx.ProveedorIdentidad.DeleteOne(row).Exec(ctx); err != nil {
			return err
		}
		return s.recordChange(ctx, tx, by, row, audit.Metadata{Action: "sso.remove", Count: unlinked})
	})
}

// change runs apply on a provider that is held, and that nobody above the caller added.
func (s *Service) change(
	ctx context.Context, by actor.Actor, tenantCode, code string, apply func(*database.Tx, *ent.ProveedorIdentidad) error,
) error {
	return s.Audit.Administer(ctx, by, audit.Act{Needs: access.ManageSSO, Object: code}, func(tx *database.Tx, _ access.Authority) error {
		authority, tenant, err := s.managed(ctx, tx.Client, by, tenantCode)
		if err != nil {
			return err
		}
		row, err := findProvider(ctx, tx.ProveedorIdentidad.Query().Where(tx.ForUpdate()), tenant.ID, code)
		if err != nil {
			return err
		}
		if authority.MayGrant(row.NivelAcceso, row.Permisos) != nil {
			return fault.Say(fault.Forbidden, i18n.T(
				"Este proveedor lo agregó alguien con más autoridad que usted", "Someone with more authority than you added this provider"))
		}
		return apply(tx, row)
	})
}

func (s *Service) recordChange(ctx context.Context, tx *database.Tx, by actor.Actor, row *ent.ProveedorIdentidad, meta audit.Metadata) error {
	meta.Provider, meta.Object = row.Codigo, row.Emisor
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.ConfigurationChange, Tenant: row.OrganizacionID, Meta: meta})
}
