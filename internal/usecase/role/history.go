package role

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// Tenure is when a grant began and ends.
type Tenure struct {
	GrantedAt time.Time  `json:"fecha_asignacion"`
	ExpiresAt *time.Time `json:"fecha_expiracion"`
	RevokedAt *time.Time `json:"fecha_revocacion"`
	InForce   bool       `json:"es_activo" doc:"False once it is revoked or expired, and while the role is inactive."`
	GrantorID *uuid.UUID `json:"asignado_por_usuario_id" doc:"Null for a grant from authctl or by a machine: the audit log names those."`
}

// TenureOf takes a grant that was loaded with its role.
func TenureOf(grant *ent.UsuarioRol, now time.Time) Tenure {
	return Tenure{
		GrantedAt: grant.FechaAsignacion, ExpiresAt: grant.FechaExpiracion, RevokedAt: grant.FechaRevocacion, GrantorID: grant.AsignadoPor,
		InForce: grant.EsActivo && grant.Edges.Rol.EsActivo && (grant.FechaExpiracion == nil || grant.FechaExpiracion.After(now)),
	}
}

// Assignment is one grant of a role to an account.
type Assignment struct {
	ID     int      `json:"usuario_rol_id"`
	RoleID int      `json:"rol_id"`
	Role   RoleInfo `json:"rol"`
	Tenure
	Grantor *Grantor `json:"asignado_por"`
}

// Grantor is who granted a role.
type Grantor struct {
	ID       uuid.UUID `json:"usuario_id"`
	Username string    `json:"nombre_usuario"`
}

// RoleHistory is an account's grants, newest first.
type RoleHistory struct {
	Account uuid.UUID    `json:"usuario_id"`
	Grants  []Assignment `json:"roles"`
}

// History lists an account's grants, for staff who may read accounts or manage roles.
func (s *Service) History(ctx context.Context, by actor.Actor, account uuid.UUID, onlyInForce bool) (RoleHistory, error) {
	now := s.Clock.Now()
	authority, err := access.Of(ctx, s.DB.Client, by, now)
	if err != nil {
		return RoleHistory{}, err
	}
	permission := access.ReadAccounts
	if authority.Can(access.ManageRoles) {
		permission = access.ManageRoles
	}
	if _, err := access.Target(ctx, s.DB.Client, by, permission, account, now); err != nil {
		return RoleHistory{}, err
	}
	query := s.DB.UsuarioRol.Query().Where(usuariorol.CuentaUsuarioID(account)).WithRol().WithAsignador().Order(ent.Desc(usuariorol.FieldID))
	if onlyInForce {
		query.Where(access.InForce(now))
	}
	grants, err := query.All(ctx)
	if err != nil {
		return RoleHistory{}, fmt.Errorf("read the account's grants: %w", err)
	}
	history := RoleHistory{Account: account, Grants: make([]Assignment, len(grants))}
	for i, grant := range grants {
		history.Grants[i] = Assignment{ID: grant.ID, RoleID: grant.RolID, Role: InfoOf(grant.Edges.Rol), Tenure: TenureOf(grant, now)}
		if grantor := grant.Edges.Asignador; grantor != nil && authority.Reaches(grantor.OrganizacionID) {
			history.Grants[i].Grantor = &Grantor{ID: grantor.ID, Username: cmp.Or(grantor.NombreUsuario, grantor.Email)}
		}
	}
	return history, nil
}

// Entitlements are what the caller's roles add up to at this moment.
type Entitlements struct {
	Account     uuid.UUID           `json:"account_id" doc:"All zeros for a machine."`
	Tenant      int                 `json:"tenant_id"`
	Level       int                 `json:"nivel_acceso" doc:"0 with no role."`
	Superadmin  bool                `json:"is_super_admin"`
	Roles       []string            `json:"roles"`
	Permissions []access.Permission `json:"permisos"`
}

// Own returns the caller's roles and permissions.
func (s *Service) Own(ctx context.Context, by actor.Actor) (Entitlements, error) {
	authority, err := access.Of(ctx, s.DB.Client, by, s.Clock.Now())
	own := authority.Entitlements()
	return Entitlements{
		Account: by.Account, Tenant: authority.Tenant, Level: authority.Level, Superadmin: authority.Super(),
		Roles: own.Roles, Permissions: append([]access.Permission{}, access.Holding(0, own.Permissions).Permissions...),
	}, err
}
