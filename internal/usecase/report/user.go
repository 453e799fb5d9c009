package report

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// User is an account as staff see it.
type User struct {
	UserInfo
	Name     string            `json:"nombre"`
	Surname  string            `json:"apellido"`
	DNI      *string           `json:"dni"`
	Phone    *string           `json:"telefono"`
	TenantID int               `json:"cliente_id"`
	Tenant   tenant.TenantInfo `json:"cliente"`

	Kind          string     `json:"tipo_usuario" enum:"CLIENTE,EMPLEADO"`
	State         string     `json:"estado" enum:"ACTIVA,INACTIVA,BLOQUEADA,PENDIENTE_VERIFICACION"`
	Active        bool       `json:"es_activo" doc:"False once deactivated or deleted. A lock does not change it."`
	Deleted       bool       `json:"es_eliminado"`
	EmailVerified bool       `json:"correo_confirmado"`
	MFA           bool       `json:"mfa_activo"`
	FailedLogins  int32      `json:"intentos_fallidos"`
	LockedAt      *time.Time `json:"fecha_bloqueo"`
	LockedUntil   *time.Time `json:"bloqueado_hasta"`
	LastIP        *string    `json:"ultimo_ip"`

	Provider      string  `json:"proveedor_autenticacion" enum:"local,google,azure_ad,oidc"`
	ExternalID    *string `json:"referencia_externa_id" doc:"The subject at the identity provider that was linked first."`
	ExternalEmail *string `json:"referencia_externa_email"`

	CreatedAt  time.Time  `json:"fecha_creacion"`
	LastAccess *time.Time `json:"fecha_ultimo_acceso"`
	UpdatedAt  time.Time  `json:"fecha_actualizacion"`
	SyncedFrom *string    `json:"sincronizado_desde"`
	SyncedAt   *time.Time `json:"fecha_ultima_sincronizacion"`

	Roles       []HeldRole `json:"roles" doc:"In a list, those in force. For one account, its whole history."`
	AccessLevel int        `json:"access_level" doc:"The highest level among its roles, and 1 with none."`
	Superadmin  bool       `json:"is_super_admin"`
	UserType    string     `json:"user_type" enum:"user,tenant_admin,super_admin"`
}

// HeldRole is a role, and one grant of it.
type HeldRole struct {
	role.RoleInfo
	role.Tenure
}

// User describes one account. A deleted one is AccountNotFound unless asked for.
func (s *Service) User(ctx context.Context, by actor.Actor, id uuid.UUID, evenDeleted bool) (User, error) {
	return read(ctx, s, by, access.ReadAccounts, func(v view) (User, error) {
		if _, err := v.target(ctx, by, id, evenDeleted); err != nil {
			return User{}, err
		}
		users, err := v.users(ctx, v.CuentaUsuario.Query().Where(cuentausuario.ID(id)), true)
		if err != nil {
			return User{}, err
		}
		return users[0], nil
	})
}

func (v view) target(ctx context.Context, by actor.Actor, id uuid.UUID, evenDeleted bool) (*ent.CuentaUsuario, error) {
	var where conditions
	if !evenDeleted {
		where.add(cuentausuario.EsEliminado(false))
	}
	return access.Target(ctx, v.Client, by, access.ReadAccounts, id, v.now, where.apply)
}

// users describes the accounts that a query finds.
func (v view) users(ctx context.Context, query *ent.CuentaUsuarioQuery, roleHistory bool) ([]User, error) {
	accounts, err := query.WithCliente().WithEmpleado().WithOrganizacion().WithRoles(func(grants *ent.UsuarioRolQuery) {
		grants.WithRol().Order(ent.Desc(usuariorol.FieldID))
	}).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read accounts: %w", err)
	}
	users, ids, at := make([]User, len(accounts)), make([]uuid.UUID, len(accounts)), map[uuid.UUID]*User{}
	for i, account := range accounts {
		users[i] = v.describeUser(account, roleHistory)
		ids[i], at[account.ID] = account.ID, &users[i]
	}
	identities, err := v.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioIDIn(ids...)).
		Order(ent.Desc(identidadexterna.FieldFechaCreacion)).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read linked identities: %w", err)
	}
	for _, identity := range identities {
		user := at[identity.CuentaUsuarioID]
		user.ExternalID, user.ExternalEmail = &identity.Sujeto, text.OrNil(identity.Email)
	}
	// A list names those above the caller's level, whom the caller may not look into.
	for _, user := range at {
		if user.AccessLevel > v.authority.Level {
			user.DNI, user.Phone, user.LastIP, user.ExternalID, user.ExternalEmail = nil, nil, nil, nil, nil
		}
	}
	return users, nil
}

func (v view) describeUser(account *ent.CuentaUsuario, roleHistory bool) User {
	profile := person.ProfileOf(account)
	user := User{
		UserInfo: UserInfo{ID: account.ID, Username: username(account), Email: account.Email},
		Name:     profile.Name, Surname: profile.Surname, DNI: text.OrNil(profile.DNI), Phone: text.OrNil(profile.Phone),
		TenantID: account.OrganizacionID, Tenant: tenant.InfoOf(account.Edges.Organizacion),
		Kind: string(account.TipoUsuario), State: string(person.StateNow(account, v.now)),
		Active: !person.Disabled(account), Deleted: account.EsEliminado, EmailVerified: account.EmailVerificado, MFA: account.MfaActivo,
		FailedLogins: account.IntentosFallidos, LastIP: text.OrNil(account.UltimoIP), Provider: string(account.ProveedorAutenticacion),
		CreatedAt: account.FechaCreacion, LastAccess: account.UltimoLogin, UpdatedAt: account.FechaModificacion,
		SyncedFrom: text.OrNil(account.SincronizadoDesde), SyncedAt: account.FechaUltimaSincronizacion,
		Roles: []HeldRole{}, AccessLevel: 1, UserType: "user",
	}
	if person.Locked(account, v.now) {
		user.LockedAt, user.LockedUntil = account.FechaBloqueo, account.BloqueadoHasta
	}
	for _, grant := range account.Edges.Roles {
		held := HeldRole{RoleInfo: role.InfoOf(grant.Edges.Rol), Tenure: role.TenureOf(grant, v.now)}
		if held.InForce {
			user.AccessLevel = max(user.AccessLevel, held.Level)
		}
		if held.InForce || roleHistory {
			user.Roles = append(user.Roles, held)
		}
	}
	switch user.AccessLevel {
	case access.SuperLevel:
		user.Superadmin, user.UserType = true, "super_admin"
	case access.AdminLevel:
		user.UserType = "tenant_admin"
	}
	return user
}
