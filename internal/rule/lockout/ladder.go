package lockout

import (
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/brand"
)

// Forever is the end of a lock that only staff can lift. It is short of the
// year's last day so that no time zone pushes it into a five-digit year.
var Forever = time.Date(9999, time.December, 30, 0, 0, 0, 0, time.UTC)

// laterLocks are the lengths of the second, third and all further locks in a row.
var laterLocks = []time.Duration{15 * time.Minute, time.Hour, 24 * time.Hour}

// Duration is how long a progressive lock lasts after this many earlier ones in a row.
func Duration(first time.Duration, earlier int) time.Duration {
	if earlier == 0 {
		return first
	}
	return max(first, laterLocks[min(earlier, len(laterLocks))-1])
}

// Refusal is the answer to any attempt on a locked account.
func Refusal(account *ent.CuentaUsuario) *fault.Error {
	// A lock that another program wrote has a date and no reason.
	if !account.BloqueadoHasta.Before(Forever) || account.MotivoBloqueo != "" && account.MotivoBloqueo != cuentausuario.MotivoBloqueoINTENTOS {
		return fault.New(fault.AccountLocked)
	}
	// Rounded up, so that whoever comes back at that minute gets in.
	until := brand.Of(account.Edges.Organizacion).Time(account.BloqueadoHasta.Add(time.Minute - 1))
	refusal := fault.Say(fault.AccountLocked, i18n.T("Cuenta bloqueada hasta el "+until.ES, "Account locked until "+until.EN))
	refusal.Until = account.BloqueadoHasta.UTC()
	return refusal
}
