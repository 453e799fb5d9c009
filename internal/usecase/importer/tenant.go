package importer

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/proveedoridentidad"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
	"github.com/portero-auth/portero/internal/usecase/passkey"
	"github.com/portero-auth/portero/internal/usecase/role"
)

// loadTenant reads what rows may refer to.
func (r *reading) loadTenant(ctx context.Context) (err error) {
	r.roles, err = r.DB.Rol.Query().Where(rol.EsActivo(true), rol.Or(rol.OrganizacionIDIsNil(), rol.OrganizacionID(r.tenant.ID))).All(ctx)
	if err != nil {
		return fmt.Errorf("read the roles: %w", err)
	}
	if r.providers, err = r.DB.ProveedorIdentidad.Query().Where(proveedoridentidad.OrganizacionID(r.tenant.ID)).All(ctx); err != nil {
		return fmt.Errorf("read the identity providers: %w", err)
	}
	return nil
}

// checkAgainstTenant settles a row's roles, providers, passkeys and lock.
func (r *reading) checkAgainstTenant(c *candidate) {
	now := r.Clock.Now()
	if !c.LockedUntil.IsZero() {
		c.Past.LockedUntil, c.Past.LockReason = new(c.LockedUntil), cuentausuario.MotivoBloqueoADMINISTRADOR
	}
	if slices.ContainsFunc(c.Past.Identities, func(identity source.Identity) bool { return r.provider(identity) == nil }) {
		c.Notes = append(c.Notes, "sign in through a provider that the tenant lacks; add it first, or they must link it again")
	}
	r.checkPasskeys(c)
	c.Roles = slices.DeleteFunc(c.Roles, func(code string) bool {
		until := c.grant(code).Until
		return !until.IsZero() && !until.After(now)
	})
	for _, code := range c.Roles {
		described := c.grant(code)
		switch held := slices.IndexFunc(r.roles, func(row *ent.Rol) bool { return row.CodigoRol == code }); {
		case held < 0 && described.Code == "":
			c.Problem = "roles: There is no active role " + text.Clean(code, 20) + "; if these are the old system's roles, remove the column"
			return
		case !c.Employee:
			c.Problem = "roles: A customer cannot hold a role; set tipo_usuario to EMPLEADO if this is one of the staff"
			return
		case held < 0 && !slices.Contains(r.report.NewRoles, code):
			r.newRoles, r.report.NewRoles = append(r.newRoles, described), append(r.report.NewRoles, code)
		case held >= 0 && described.Code != "" && !r.roles[held].EsRolSistema &&
			(r.roles[held].NivelAcceso != described.Level || !slices.Equal(r.roles[held].Permisos, described.Permissions)):
			c.Notes = append(c.Notes, "hold the role "+code+", which has another level or other permissions here")
		}
	}
}

// grant is what another Portero says of one of the row's roles. Other files say nothing.
func (c *candidate) grant(code string) source.Grant {
	if i := slices.IndexFunc(c.Past.Grants, func(grant source.Grant) bool { return grant.Code == code }); i >= 0 {
		return c.Past.Grants[i]
	}
	return source.Grant{}
}

func (r *reading) provider(identity source.Identity) *ent.ProveedorIdentidad {
	if i := slices.IndexFunc(r.providers, func(row *ent.ProveedorIdentidad) bool { return row.Emisor == identity.Provider }); i >= 0 {
		return r.providers[i]
	}
	return nil
}

// createRoles adds the roles that the file brings, as the tenant's own where their level allows.
func (r *reading) createRoles(ctx context.Context) error {
	for _, grant := range r.newRoles {
		in := role.NewRole{Code: grant.Code, RoleEdit: role.RoleEdit{Name: &grant.Name, Level: &grant.Level, Permissions: &grant.Permissions}}
		if grant.Level < access.SuperLevel {
			in.Tenant = r.tenant.Codigo
		}
		if _, err := r.Roles.Create(ctx, r.by, in); err != nil {
			return fmt.Errorf("create the role %s: %w", grant.Code, err)
		}
	}
	return nil
}

func (r *reading) checkPasskeys(c *candidate) {
	switch keys := c.Past.Passkeys; {
	case len(keys) > 0 && c.Past.ID == uuid.Nil:
		c.Problem = "passkeys: They work only for the account's id, which is missing"
	case slices.ContainsFunc(keys, func(key passkey.Key) bool { return !key.Whole() }):
		c.Problem = "passkeys: Each needs a valid nombre, dominio, credencial_id and clave_publica"
	case slices.ContainsFunc(keys, func(key passkey.Key) bool { return key.Domain != r.PasskeyDomain }):
		c.Notes = append(c.Notes, "have a passkey for another domain, which does not work here (see AUTH_PASSKEY_DOMAIN)")
	}
}
