package report

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// UserInfo names an account in a log row.
type UserInfo struct {
	ID       uuid.UUID `json:"usuario_id"`
	Username string    `json:"nombre_usuario" doc:"The email, for an account that has none."`
	Email    string    `json:"correo"`
}

// Actor is who did something to an account, or to the installation.
type Actor struct {
	ID      *uuid.UUID `json:"usuario_id"`
	Name    *string    `json:"nombre" doc:"Null for someone who was erased, or whose tenant the caller may not see."`
	Email   *string    `json:"correo"`
	Program *string    `json:"operador" doc:"user@host for authctl, or an app."`
}

// Label names an actor in one line, and is empty for nil.
func (a *Actor) Label() string {
	switch {
	case a == nil:
		return ""
	case a.Name != nil:
		return *a.Name + " (" + *a.Email + ")"
	case a.Program != nil:
		return *a.Program
	}
	return a.ID.String()
}

func username(account *ent.CuentaUsuario) string { return cmp.Or(account.NombreUsuario, account.Email) }

// names are the accounts and tenants that some rows mention. Those that are gone, and
// accounts outside the caller's sight, are missing.
type names struct {
	users     map[uuid.UUID]*UserInfo
	tenants   map[int]*tenant.TenantInfo
	employees map[uuid.UUID]string
}

func (v view) names(ctx context.Context, accountIDs []uuid.UUID, tenantIDs []int) (names, error) {
	accounts, err := v.CuentaUsuario.Query().Where(cuentausuario.IDIn(accountIDs...)).
		Select(cuentausuario.FieldEmail, cuentausuario.FieldNombreUsuario, cuentausuario.FieldOrganizacionID, cuentausuario.FieldEmpleadoID).
		WithEmpleado().All(ctx)
	if err != nil {
		return names{}, fmt.Errorf("read accounts' names: %w", err)
	}
	tenants, err := v.Organizacion.Query().Where(organizacion.IDIn(tenantIDs...)).All(ctx)
	if err != nil {
		return names{}, fmt.Errorf("read tenants' names: %w", err)
	}
	found := names{users: map[uuid.UUID]*UserInfo{}, tenants: map[int]*tenant.TenantInfo{}, employees: map[uuid.UUID]string{}}
	for _, account := range accounts {
		if v.authority.Reaches(account.OrganizacionID) {
			found.users[account.ID] = &UserInfo{ID: account.ID, Username: username(account), Email: account.Email}
			if employee := account.Edges.Empleado; employee != nil {
				found.employees[account.ID] = strings.TrimSpace(employee.Nombre + " " + employee.Apellido)
			}
		}
	}
	for _, row := range tenants {
		if v.authority.Reaches(row.ID) {
			found.tenants[row.ID] = new(tenant.InfoOf(row))
		}
	}
	return found, nil
}

// actor is nil for what people did themselves, and for what nobody did.
func (n names) actor(meta audit.Metadata) *Actor {
	if meta.Admin == uuid.Nil && meta.Operator == "" {
		return nil
	}
	actor := Actor{Program: text.OrNil(meta.Operator)}
	if meta.Admin != uuid.Nil {
		actor.ID = &meta.Admin
	}
	if user := n.users[meta.Admin]; user != nil {
		actor.Name, actor.Email = new(cmp.Or(n.employees[user.ID], user.Username)), &user.Email
	}
	return &actor
}

// appendSet appends the ids that are not null.
func appendSet[T comparable](ids []T, more ...*T) []T {
	for _, id := range more {
		if id != nil {
			ids = append(ids, *id)
		}
	}
	return ids
}

func lookUp[K comparable, V UserInfo | tenant.TenantInfo](known map[K]*V, id *K) *V {
	if id == nil {
		return nil
	}
	return known[*id]
}
