package access

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/fault"
	"github.com/portero-auth/portero/internal/i18n"
)

// KeepingASuperadmin runs change, and fails if the installation had an active
// superadmin before it and has none after. The caller's transaction then rolls back.
func KeepingASuperadmin(ctx context.Context, tx *database.Tx, now time.Time, change func() error) error {
	// Two superadmins who remove each other at once must not both succeed.
	if _, err := tx.Rol.Query().Where(rol.CodigoRol("SUPER_ADMIN"), rol.OrganizacionIDIsNil(), tx.ForUpdate()).IDs(ctx); err != nil {
		return fmt.Errorf("lock the superadmin role: %w", err)
	}
	had, err := hasSuperadmin(ctx, tx, now)
	if err != nil {
		return err
	}
	if err := change(); err != nil || !had {
		return err
	}
	has, err := hasSuperadmin(ctx, tx, now)
	if err == nil && !has {
		err = fault.Say(fault.Conflict, i18n.T(
			"No se puede quitar al último superadministrador activo", "The last active superadmin cannot be removed"))
	}
	return err
}

// hasSuperadmin counts one who is locked for failed attempts: that is a stranger's doing, and it passes.
func hasSuperadmin(ctx context.Context, tx *database.Tx, now time.Time) (bool, error) {
	return tx.UsuarioRol.Query().Where(
		InForce(now),
		usuariorol.HasRolWith(rol.NivelAcceso(SuperLevel)),
		usuariorol.HasCuentaWith(
			cuentausuario.EstadoNEQ(cuentausuario.EstadoINACTIVA),
			cuentausuario.Or(
				cuentausuario.MotivoBloqueoIsNil(),
				cuentausuario.MotivoBloqueoNEQ(cuentausuario.MotivoBloqueoADMINISTRADOR),
			),
			cuentausuario.HasOrganizacionWith(organizacion.EstadoSuscripcionNotIn(
				organizacion.EstadoSuscripcionSuspendido, organizacion.EstadoSuscripcionCancelado,
			)),
		),
	).Exist(ctx)
}
