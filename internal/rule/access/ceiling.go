package access

import (
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/schema"
)

// CeilingOf is the most authority that a provider vouches for, or nil if there is no bound.
func CeilingOf(provider *ent.ProveedorIdentidad) *schema.Techo {
	if provider.NivelAcceso == SuperLevel {
		return nil
	}
	return &schema.Techo{Nivel: provider.NivelAcceso, Permisos: provider.Permisos}
}

// Under returns an account's authority, or SessionInvalid if it has outgrown a session's ceiling.
// Whoever added a provider may be the one who signed in through it, and must gain nothing by a promotion.
func Under(ctx context.Context, db *ent.Client, account *ent.CuentaUsuario, ceiling *schema.Techo, now time.Time) (Authority, error) {
	authority, err := OfAccount(ctx, db, account, now)
	if err == nil && ceiling != nil && !Holding(ceiling.Nivel, ceiling.Permisos).Covers(authority) {
		return Authority{}, fault.Say(fault.SessionInvalid, i18n.T(
			"Su cuenta tiene más autoridad que quien agregó su proveedor de identidad. Entre de otra forma",
			"Your account has more authority than whoever added your identity provider. Sign in another way"))
	}
	return authority, err
}

// CheckCeiling is Under for a caller who has no use for the authority. With no ceiling it reads nothing.
func CheckCeiling(ctx context.Context, db *ent.Client, account *ent.CuentaUsuario, ceiling *schema.Techo, now time.Time) error {
	if ceiling == nil {
		return nil
	}
	_, err := Under(ctx, db, account, ceiling, now)
	return err
}
