package role

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// RoleInfo names a role.
type RoleInfo struct {
	ID          int     `json:"rol_id"`
	Code        string  `json:"codigo_rol"`
	Name        string  `json:"nombre"`
	Description *string `json:"descripcion"`
	Level       int     `json:"nivel_acceso"`
	System      bool    `json:"es_rol_sistema"`
}

// Role is a level and a set of permissions.
type Role struct {
	RoleInfo
	Tenant      *string   `json:"organizacion" doc:"Its tenant's code, or null for a global role."`
	Permissions []string  `json:"permisos"`
	Active      bool      `json:"es_activo"`
	CreatedAt   time.Time `json:"fecha_creacion"`
	UpdatedAt   time.Time `json:"fecha_actualizacion"`
}

// InfoOf names a role.
func InfoOf(row *ent.Rol) RoleInfo {
	return RoleInfo{
		ID: row.ID, Code: row.CodigoRol, Name: row.Nombre, Description: text.OrNil(row.Descripcion), Level: row.NivelAcceso, System: row.EsRolSistema,
	}
}

// describe takes a role that was loaded with its tenant.
func describe(row *ent.Rol) Role {
	role := Role{
		RoleInfo: InfoOf(row), Permissions: append([]string{}, row.Permisos...), Active: row.EsActivo,
		CreatedAt: row.FechaCreacion, UpdatedAt: row.FechaModificacion,
	}
	if owner := row.Edges.Organizacion; owner != nil {
		role.Tenant = &owner.Codigo
	}
	return role
}

// List returns the global roles and a tenant's own, highest first. With no
// tenant's code it takes the caller's, and for a superadmin every tenant.
func (s *Service) List(ctx context.Context, by actor.Actor, tenantCode string) ([]Role, error) {
	authority, err := access.Require(ctx, s.DB.Client, by, access.ManageRoles, s.Clock.Now())
	if err != nil {
		return nil, err
	}
	owner, err := ownerFor(ctx, s.DB.Client, authority, tenantCode)
	if err != nil {
		return nil, err
	}
	query := s.DB.Rol.Query().WithOrganizacion().Order(ent.Desc(rol.FieldNivelAcceso), rol.ByID())
	if owner != nil {
		query.Where(rol.Or(rol.OrganizacionIDIsNil(), rol.OrganizacionID(owner.ID)))
	}
	rows, err := query.All(ctx)
	if err != nil {
		return nil, fmt.Errorf("list roles: %w", err)
	}
	roles := make([]Role, len(rows))
	for i, row := range rows {
		roles[i] = describe(row)
	}
	return roles, nil
}

// Get describes a role.
func (s *Service) Get(ctx context.Context, by actor.Actor, id int) (Role, error) {
	_, row, err := s.visible(ctx, s.DB.Client, by, id)
	if err != nil {
		return Role{}, err
	}
	return describe(row), nil
}

// Find is Get by code, among those that List gives. A code that several tenants use needs the tenant's.
func (s *Service) Find(ctx context.Context, by actor.Actor, tenantCode, code string) (Role, error) {
	roles, err := s.List(ctx, by, tenantCode)
	roles = slices.DeleteFunc(roles, func(role Role) bool { return !strings.EqualFold(role.Code, code) })
	switch {
	case err != nil:
		return Role{}, err
	case len(roles) == 0:
		return Role{}, noSuchRole(text.Clean(code, 2*maxCode))
	case len(roles) > 1:
		return Role{}, fault.Say(fault.Conflict, i18n.T("Varias organizaciones tienen ese rol: indique cuál", "Several tenants have that role: name the tenant"))
	}
	return roles[0], nil
}

func noSuchRole(name string) *fault.Error {
	return fault.Say(fault.NotFound, i18n.T("No existe el rol %s", "There is no role %s").With(name))
}

// visible reads a role for a caller who manages roles. Another tenant's does not exist for them.
func (s *Service) visible(ctx context.Context, db *ent.Client, by actor.Actor, id int) (access.Authority, *ent.Rol, error) {
	authority, err := access.Require(ctx, db, by, access.ManageRoles, s.Clock.Now())
	if err != nil {
		return authority, nil, err
	}
	row, err := db.Rol.Query().Where(rol.ID(id)).WithOrganizacion().Only(ctx)
	if ent.IsNotFound(err) || err == nil && row.OrganizacionID != nil && !authority.Reaches(*row.OrganizacionID) {
		err = noSuchRole(fmt.Sprint(id))
	}
	return authority, row, err
}

// ownerFor finds the tenant that a caller means. With no code that is their own, and for a superadmin none.
func ownerFor(ctx context.Context, db *ent.Client, authority access.Authority, code string) (*ent.Organizacion, error) {
	if strings.TrimSpace(code) != "" {
		owner, err := policy.Tenant(ctx, db, code, "")
		if err == nil && !authority.Reaches(owner.ID) {
			err = policy.UnknownTenant()
		}
		return owner, err
	}
	if authority.Super() {
		return nil, nil
	}
	return db.Organizacion.Get(ctx, authority.Tenant)
}
