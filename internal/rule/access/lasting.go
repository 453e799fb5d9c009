package access

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// ForGood is the expiry of what has none. It is the last moment that RFC 3339 and both databases can write.
var ForGood = time.Date(9999, time.December, 31, 23, 59, 59, 999_999_000, time.UTC)

// Expiry is when a grant ends, or ForGood.
func Expiry(grant *ent.UsuarioRol) time.Time {
	if grant.FechaExpiracion == nil {
		return ForGood
	}
	return *grant.FechaExpiracion
}

// Lasting returns what the caller has left once their temporary grants have run out.
// Whatever carries authority and has no expiry, such as an identity provider, takes no more than this.
func Lasting(ctx context.Context, db *ent.Client, by actor.Actor) (Authority, error) {
	return Of(ctx, db, by, ForGood)
}

// MayGrantUntil checks that the caller could still grant a role at every moment before until.
// It follows MayGrant, which checks the present.
func MayGrantUntil(ctx context.Context, db *ent.Client, by actor.Actor, role *ent.Rol, now, until time.Time) error {
	given := Holding(role.NivelAcceso, role.Permisos)
	end, err := endOf(ctx, db, by, now, func(mine Authority) bool { return mine.Can(ManageRoles) && mine.Covers(given) })
	if err != nil || !end.Before(until) {
		return err
	}
	message := i18n.T("No puede conceder nada más allá del %s, cuando vence su propio rol", "You cannot grant anything past %s, when your own role expires")
	return fault.Say(fault.Forbidden, message.With(end.UTC().Format("2006-01-02 15:04 UTC")))
}

// endOf is the first moment, from now on, at which the caller's authority is not enough, or ForGood.
func endOf(ctx context.Context, db *ent.Client, by actor.Actor, now time.Time, enough func(Authority) bool) (time.Time, error) {
	if by.Operator != "" {
		return ForGood, nil
	}
	temporary, err := db.UsuarioRol.Query().Where(usuariorol.CuentaUsuarioID(by.Account), InForce(now), usuariorol.FechaExpiracionNotNil()).
		Order(usuariorol.ByFechaExpiracion()).All(ctx)
	if err != nil {
		return now, fmt.Errorf("read the caller's grants: %w", err)
	}
	moments := []time.Time{now}
	for _, grant := range temporary {
		moments = append(moments, Expiry(grant))
	}
	for _, moment := range moments {
		if authority, err := Of(ctx, db, by, moment); err != nil || !enough(authority) {
			return moment, err
		}
	}
	return ForGood, nil
}
