package access

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// Holding is the authority of a stored level and permissions, such as a role's or an identity provider's.
func Holding(level int, permissions []string) Authority {
	authority := Authority{Level: level}
	for _, name := range permissions {
		authority.Permissions = append(authority.Permissions, Permission(name))
	}
	return authority
}

// Names lists the permissions, for storing. Holding reads them back.
func (a Authority) Names() []string {
	names := make([]string, len(a.Permissions))
	for i, permission := range a.Permissions {
		names[i] = string(permission)
	}
	return names
}

// Covers reports whether another authority would give this one nothing new: neither a level
// nor a permission, be it Portero's or another service's.
func (a Authority) Covers(other Authority) bool {
	return other.Level <= a.Level && !slices.ContainsFunc(other.Permissions, a.lacks)
}

// lacks does not count other services' permissions against those who manage roles: they hand those out.
func (a Authority) lacks(permission Permission) bool {
	return !a.Can(permission) && (slices.Contains(Permissions(), permission) || !a.Can(ManageRoles))
}

// MayGrant is Covers for a role's level and permissions, and says what is missing.
func (a Authority) MayGrant(level int, permissions []string) error {
	if level > a.Level {
		return fault.Say(fault.Forbidden, aboveOwnLevel)
	}
	if at := slices.IndexFunc(Holding(level, permissions).Permissions, a.lacks); at >= 0 {
		message := i18n.T("No puede conceder %s, que usted no tiene", "You cannot grant %s, which you do not have")
		return fault.Say(fault.Forbidden, message.With(permissions[at]))
	}
	return nil
}

// MayTakeOver guards the acts that would let the caller sign in as an account, such as changing
// its email: they must already have everything that the account would give them, for as long.
func MayTakeOver(ctx context.Context, db *ent.Client, by actor.Actor, account *ent.CuentaUsuario, now time.Time) error {
	grants, err := db.UsuarioRol.Query().Where(usuariorol.CuentaUsuarioID(account.ID), InForce(now)).WithRol().All(ctx)
	if err != nil {
		return fmt.Errorf("read the account's grants: %w", err)
	}
	for _, grant := range grants {
		theirs := Holding(grant.Edges.Rol.NivelAcceso, grant.Edges.Rol.Permisos)
		end, err := endOf(ctx, db, by, now, func(mine Authority) bool { return mine.Covers(theirs) })
		switch {
		case err != nil:
			return err
		case end.Equal(now):
			return fault.Say(fault.Forbidden, i18n.T("La cuenta tiene permisos que usted no tiene", "The account has permissions that you lack"))
		case end.Before(Expiry(grant)):
			return fault.Say(fault.Forbidden, i18n.T("Los permisos de la cuenta duran más que los suyos", "The account's permissions last longer than yours"))
		}
	}
	return nil
}
