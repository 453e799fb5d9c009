package person

import (
	"cmp"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
)

// History is what an account that comes from elsewhere has been through. A new person's is empty.
type History struct {
	Disabled        bool                        `json:"-"`
	Deleted         bool                        `json:"-"`
	LockedUntil     *time.Time                  `json:"bloqueado_hasta,omitempty"`
	LockReason      cuentausuario.MotivoBloqueo `json:"motivo_bloqueo,omitempty"`
	Created         time.Time                   `json:"fecha_creacion"`
	LastLogin       *time.Time                  `json:"ultimo_login,omitempty"`
	PasswordChanged *time.Time                  `json:"ultimo_cambio_password,omitempty"`
}

func (h History) apply(create *ent.CuentaUsuarioCreate, verified bool, now time.Time) {
	facts := &ent.CuentaUsuario{EmailVerificado: verified, EsEliminado: h.Deleted, BloqueadoHasta: h.LockedUntil}
	SetDisabled(facts, h.Disabled)
	create.SetEstado(state(facts)).SetEsEliminado(h.Deleted).
		SetNillableUltimoLogin(h.LastLogin).SetNillableUltimoCambioPassword(h.PasswordChanged)
	if h.LockedUntil != nil {
		create.SetBloqueadoHasta(*h.LockedUntil).SetFechaBloqueo(now).SetMotivoBloqueo(cmp.Or(h.LockReason, cuentausuario.MotivoBloqueoADMINISTRADOR))
	}
	if !h.Created.IsZero() {
		create.SetFechaCreacion(h.Created)
	}
}
