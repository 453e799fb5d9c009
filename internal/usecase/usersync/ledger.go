package usersync

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/estadosincronizacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/ent/rol"
	"github.com/portero-auth/portero/ent/usuariorol"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
)

// ledger is one transaction on a tenant's replicas. It holds the tenant's state row,
// so sequence numbers commit in order and a reader's cursor can skip none.
type ledger struct {
	*Service
	tx     *database.Tx
	tenant *ent.Organizacion
	state  *ent.EstadoSincronizacion
	// origin signs the local edits.
	origin string
	erased bool
}

func (s *Service) withLedger(ctx context.Context, tenant *ent.Organizacion, atCentre bool, work func(*ledger) error) error {
	var l *ledger
	err := s.DB.Tx(ctx, func(tx *database.Tx) error {
		state, err := tx.EstadoSincronizacion.Query().Where(estadosincronizacion.OrganizacionID(tenant.ID), tx.ForUpdate()).Only(ctx)
		if err != nil {
			return fmt.Errorf("lock the tenant's sync state: %w", err)
		}
		l = &ledger{Service: s, tx: tx, tenant: tenant, state: state, origin: centre}
		if !atCentre {
			l.origin = state.ID.String()
		}
		sequence := state.Secuencia
		if err := work(l); err != nil || state.Secuencia == sequence {
			return err
		}
		return l.updateState().SetSecuencia(state.Secuencia).Exec(ctx)
	})
	if err == nil && l.erased {
		s.Scrub(ctx)
	}
	return err
}

func (l *ledger) atCentre() bool { return l.origin == centre }

func (l *ledger) updateState() *ent.EstadoSincronizacionUpdate {
	return l.tx.EstadoSincronizacion.Update().Where(estadosincronizacion.ID(l.state.ID))
}

func (l *ledger) replicas(where ...predicate.ReplicaCuenta) *ent.ReplicaCuentaQuery {
	return l.tx.ReplicaCuenta.Query().Where(replicacuenta.OrganizacionID(l.tenant.ID)).Where(where...)
}

func (l *ledger) updateReplicas(where ...predicate.ReplicaCuenta) *ent.ReplicaCuentaUpdate {
	return l.tx.ReplicaCuenta.Update().Where(replicacuenta.OrganizacionID(l.tenant.ID)).Where(where...)
}

func (l *ledger) lockAccounts(ctx context.Context, ids ...uuid.UUID) ([]*ent.CuentaUsuario, error) {
	accounts, err := l.tx.CuentaUsuario.Query().
		Where(cuentausuario.IDIn(ids...), cuentausuario.OrganizacionID(l.tenant.ID), l.tx.ForUpdate()).
		WithCliente(func(q *ent.ClienteQuery) { q.Where(l.tx.ForUpdate()) }).
		WithEmpleado(func(q *ent.EmpleadoQuery) { q.Where(l.tx.ForUpdate()) }).All(ctx)
	if err != nil {
		return nil, fmt.Errorf("lock accounts: %w", err)
	}
	for _, account := range accounts {
		account.Edges.Organizacion = l.tenant
	}
	return accounts, nil
}

// barred finds, among ids, the accounts that are out of sync's reach.
func (l *ledger) barred(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]bool, error) {
	outOfReach := cuentausuario.Or(
		cuentausuario.OrganizacionIDNEQ(l.tenant.ID),
		cuentausuario.HasRolesWith(access.InForce(l.Clock.Now()), usuariorol.HasRolWith(rol.OrganizacionIDIsNil())),
	)
	found, err := l.tx.CuentaUsuario.Query().Where(cuentausuario.IDIn(ids...), outOfReach).IDs(ctx)
	if err != nil {
		return nil, fmt.Errorf("look for global roles: %w", err)
	}
	barred := make(map[uuid.UUID]bool, len(found))
	for _, id := range found {
		barred[id] = true
	}
	return barred, nil
}

// offer puts a replica in line for the other side.
func (l *ledger) offer(row *ent.ReplicaCuenta) {
	l.state.Secuencia++
	row.Secuencia, row.PorEnviar, row.Retenida = l.state.Secuencia, !l.atCentre(), false
}
