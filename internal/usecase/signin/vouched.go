package signin

import (
	"context"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/proveedoridentidad"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/schema"
)

// Vouched returns the ceiling of a sign-in through a provider, or a recorded refusal if the provider no longer
// speaks for the account. Every step asks, since the link can go and the account be promoted between two of them.
func (s *Service) Vouched(
	ctx context.Context, tx *database.Tx, by actor.Actor, attempt audit.Entry, progress challenge.Progress,
) (*schema.Techo, error) {
	ceiling := progress.Ceiling
	if progress.Provider != "" {
		provider, err := tx.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioID(attempt.Account.ID)).
			QueryProveedor().Where(proveedoridentidad.Codigo(progress.Provider)).Only(ctx)
		if ent.IsNotFound(err) {
			attempt.Cause = "Proveedor desvinculado"
			return nil, s.Judge.Refuse(ctx, tx, by, attempt, fault.New(fault.Unauthenticated))
		}
		if err != nil {
			return nil, err
		}
		ceiling = access.CeilingOf(provider)
	}
	err := access.CheckCeiling(ctx, tx.Client, attempt.Account, ceiling, s.Clock.Now())
	if refusal, refused := fault.As(err); refused {
		attempt.Cause = "Cuenta con más autoridad que el proveedor"
		return nil, s.Judge.Refuse(ctx, tx, by, attempt, fault.Say(fault.Forbidden, refusal.Message))
	}
	return ceiling, err
}
