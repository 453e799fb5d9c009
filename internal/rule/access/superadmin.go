package access

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
)

// KeepingASuperadmin runs change, and fails if the installation had an active
// superadmin before it and has none after, or only ones whose grants will expire.
// The caller's transaction then rolls back.
func KeepingASuperadmin(ctx context.Context, tx *database.Tx, now time.Time, change func() error) error {
	// Two superadmins who remove each other at once must not both succeed.
	if _, err := tx.Rol.Query().Where(rol.CodigoRol("SUPER_ADMIN"), rol.OrganizacionIDIsNil(), tx.ForUpdate()).IDs(ctx); err != nil {
		return fmt.Errorf("lock the superadmin role: %w", err)
	}
	had, err := bestHold(ctx, tx, now)
	if err != nil {
		return err
	}
	if err := change(); err != nil || had == noHold {
		return err
	}
	has, err := bestHold(ctx, tx, now)
	if err == nil && has < had {
		err = fault.Say(fault.Conflict, i18n.T(
			"No se puede quitar al último superadministrador activo", "The last active superadmin cannot be removed"))
	}
	return err
}

// hold is how firmly someone has the superadmin role.
type hold int

const (
	noHold hold = iota
	temporaryHold
	permanentHold
)

// bestHold counts a superadmin who is locked for failed attempts: that is a stranger's doing, and it passes.
func bestHold(ctx context.Context, tx *database.Tx, now time.Time) (hold, error) {
	grants, err := tx.UsuarioRol.Query().Where(
		InForce(now),
		usuariorol.HasRolWith(rol.NivelAcceso(SuperLevel)),
		usuariorol.HasCuentaWith(
			cuentausuario.EstadoNEQ(cuentausuario.EstadoINACTIVA),
			cuentausuario.Or(
				cuentausuario.MotivoBloqueoIsNil(),
				cuentausuario.MotivoBloqueoEQ(cuentausuario.MotivoBloqueoINTENTOS),
			),
			cuentausuario.HasOrganizacionWith(organizacion.EstadoSuscripcionNotIn(
				organizacion.EstadoSuscripcionSuspendido, organizacion.EstadoSuscripcionCancelado,
			)),
		),
	).All(ctx)
	best := noHold
	for _, grant := range grants {
		if best = max(best, temporaryHold); grant.FechaExpiracion == nil {
			best = permanentHold
		}
	}
	return best, err
}
