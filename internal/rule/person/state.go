package person

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
)

// An account has three independent facts: whether it is disabled, whether its email
// is verified and whether it is locked. The estado column shows the first of those
// that keeps it out, so that changing one fact can never undo another.
func state(account *ent.CuentaUsuario) cuentausuario.Estado {
	switch {
	case Disabled(account):
		return cuentausuario.EstadoINACTIVA
	case !account.EmailVerificado:
		return cuentausuario.EstadoPENDIENTE_VERIFICACION
	case account.BloqueadoHasta != nil:
		return cuentausuario.EstadoBLOQUEADA
	}
	return cuentausuario.EstadoACTIVA
}

// Disabled reports whether an account is deactivated or deleted.
func Disabled(account *ent.CuentaUsuario) bool {
	return account.Estado == cuentausuario.EstadoINACTIVA || account.EsEliminado
}

// Locked reports whether a lock or an administrator's block holds now.
func Locked(account *ent.CuentaUsuario, now time.Time) bool {
	return account.BloqueadoHasta != nil && account.BloqueadoHasta.After(now)
}

// StateNow is the state to show: a lock counts only while it holds, and then even on an unverified account.
func StateNow(account *ent.CuentaUsuario, now time.Time) cuentausuario.Estado {
	if !Disabled(account) && Locked(account, now) {
		return cuentausuario.EstadoBLOQUEADA
	}
	unlocked := *account
	unlocked.BloqueadoHasta = nil
	return state(&unlocked)
}

// SetDisabled changes the first fact, in memory. SaveState stores it.
func SetDisabled(account *ent.CuentaUsuario, disabled bool) {
	account.Estado = cuentausuario.EstadoACTIVA
	if disabled {
		account.Estado = cuentausuario.EstadoINACTIVA
	}
}

// SaveState stores the state and lock fields of an account held by Lock.
func SaveState(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, now time.Time) error {
	account.Estado = state(account)
	update := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).
		SetEstado(account.Estado).
		SetEmailVerificado(account.EmailVerificado).
		SetEsEliminado(account.EsEliminado).
		SetIntentosFallidos(account.IntentosFallidos).
		SetCodigosFallidos(account.CodigosFallidos).
		SetBloqueosConsecutivos(account.BloqueosConsecutivos).
		SetFechaModificacion(now)
	if account.BloqueadoHasta == nil {
		update.ClearBloqueadoHasta().ClearMotivoBloqueo().ClearFechaBloqueo()
	} else {
		update.SetBloqueadoHasta(*account.BloqueadoHasta).SetNillableFechaBloqueo(account.FechaBloqueo).
			SetMotivoBloqueo(cmp.Or(account.MotivoBloqueo, cuentausuario.MotivoBloqueoADMINISTRADOR))
	}
	if err := update.Exec(ctx); err != nil {
		return fmt.Errorf("save the account's state: %w", err)
	}
	return nil
}
