package usersync

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cambiosincronizacion"
	"github.com/portero-auth/portero/ent/clavesincronizacion"
	"github.com/portero-auth/portero/ent/estadosincronizacion"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// captureSize is how many queued changes one transaction reads.
const captureSize = 200

// track turns on a tenant's triggers and its sincronizacion_habilitada. The caller holds the tenant's row.
func track(ctx context.Context, tx *database.Tx, tenant int) error {
	tracked, err := tx.EstadoSincronizacion.Query().Where(estadosincronizacion.OrganizacionID(tenant)).Exist(ctx)
	if err == nil && !tracked {
		err = tx.EstadoSincronizacion.Create().SetOrganizacionID(tenant).Exec(ctx)
	}
	if err != nil {
		return fmt.Errorf("start tracking the tenant: %w", err)
	}
	return tx.Organizacion.UpdateOneID(tenant).SetSincronizacionHabilitada(true).Exec(ctx)
}

func (s *Service) readState(ctx context.Context, tenant int) (*ent.EstadoSincronizacion, error) {
	return s.DB.EstadoSincronizacion.Query().Where(estadosincronizacion.OrganizacionID(tenant)).Only(ctx)
}

func (s *Service) queued(tenant int) *ent.CambioSincronizacionQuery {
	return s.DB.CambioSincronizacion.Query().Where(cambiosincronizacion.OrganizacionID(tenant))
}

// takeInventory queues, once, the accounts from before the triggers were on.
func (s *Service) takeInventory(ctx context.Context, tenant *ent.Organizacion, atCentre bool) error {
	if state, err := s.readState(ctx, tenant.ID); err != nil || state.Inventariado {
		return err
	}
	// A writer that found the triggers off may not have committed yet.
	if err := query.AwaitAccountWriters(ctx, s.DB); err != nil {
		return err
	}
	return s.withLedger(ctx, tenant, atCentre, func(l *ledger) error {
		if l.state.Inventariado {
			return nil
		}
		if err := query.QueueAccounts(ctx, l.tx, tenant.ID); err != nil {
			return fmt.Errorf("queue the tenant's accounts: %w", err)
		}
		return l.updateState().SetInventariado(true).Exec(ctx)
	})
}

// capture reads one batch of the queue into the replicas, and returns its size.
func (l *ledger) capture(ctx context.Context) (int, error) {
	changes, err := l.tx.CambioSincronizacion.Query().Where(cambiosincronizacion.OrganizacionID(l.tenant.ID)).
		Order(cambiosincronizacion.ByID()).Limit(captureSize).All(ctx)
	if err != nil || len(changes) == 0 {
		return 0, err
	}
	read, accounts := make([]int, len(changes)), make([]uuid.UUID, len(changes))
	for i, change := range changes {
		read[i], accounts[i] = change.ID, change.CuentaUsuarioID
	}
	if _, err := l.load(ctx, accounts); err != nil {
		return 0, err
	}
	return l.tx.CambioSincronizacion.Delete().Where(cambiosincronizacion.IDIn(read...)).Exec(ctx)
}

// sendable decodes the rows that may leave this installation, and marks the others as withheld.
// With orders, the centre's deactivation of a withheld account leaves all the same.
func (l *ledger) sendable(ctx context.Context, rows []*ent.ReplicaCuenta, orders bool) ([]Replica, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	barred, err := l.barred(ctx, accountsOf(rows))
	if err != nil {
		return nil, err
	}
	var replicas []Replica
	for _, row := range rows {
		replica, err := decodeReplica(row.Registro)
		if err != nil {
			return nil, err
		}
		if replica.known() && !barred[replica.ID] {
			replicas = append(replicas, replica)
			continue
		}
		if orders && replica.order() > 0 {
			replicas = append(replicas, replica.onlyOrder())
		}
		err = l.updateReplicas(replicacuenta.ID(row.ID)).SetRetenida(replica.known()).SetPorEnviar(false).SetRechazada(false).Exec(ctx)
		if err != nil {
			return nil, err
		}
	}
	return replicas, nil
}

// release offers the withheld accounts whose global role has been revoked or has run out.
func (l *ledger) release(ctx context.Context) error {
	rows, err := l.replicas(replicacuenta.Retenida(true)).Select(replicacuenta.FieldCuentaUsuarioID).All(ctx)
	if err != nil || len(rows) == 0 {
		return err
	}
	barred, err := l.barred(ctx, accountsOf(rows))
	if err != nil {
		return err
	}
	for _, row := range rows {
		if barred[row.CuentaUsuarioID] {
			continue
		}
		l.offer(row)
		err := l.updateReplicas(replicacuenta.ID(row.ID)).SetSecuencia(row.Secuencia).SetPorEnviar(row.PorEnviar).SetRetenida(false).Exec(ctx)
		if err != nil {
			return err
		}
	}
	return nil
}

func accountsOf(rows []*ent.ReplicaCuenta) []uuid.UUID {
	ids := make([]uuid.UUID, len(rows))
	for i, row := range rows {
		ids[i] = row.CuentaUsuarioID
	}
	return ids
}

// captureQueued reads what is in the queue now, and returns how many changes that was.
func (s *Service) captureQueued(ctx context.Context, tenant *ent.Organizacion, atCentre bool) (total int, err error) {
	if waiting, err := s.queued(tenant.ID).Exist(ctx); err != nil || !waiting {
		return 0, err
	}
	for read := captureSize; read == captureSize && err == nil; total += read {
		err = s.withLedger(ctx, tenant, atCentre, func(l *ledger) (err error) {
			read, err = l.capture(ctx)
			return err
		})
	}
	return total, err
}

// Capture empties every tenant's queue, which would otherwise grow for as long as no shop calls.
func (s *Service) Capture(ctx context.Context) (total int, err error) {
	tracked, err := s.DB.EstadoSincronizacion.Query().Select(estadosincronizacion.FieldOrganizacionID).Ints(ctx)
	if err != nil {
		return 0, err
	}
	for _, id := range tracked {
		tenant, err := s.DB.Organizacion.Get(ctx, id)
		if err != nil {
			return total, err
		}
		hasKeys, err := s.DB.ClaveSincronizacion.Query().Where(clavesincronizacion.OrganizacionID(id)).Exist(ctx)
		if err != nil {
			return total, err
		}
		atCentre := hasKeys && !s.isShop(tenant)
		read, err := s.captureQueued(ctx, tenant, atCentre)
		if err == nil {
			err = s.withLedger(ctx, tenant, atCentre, func(l *ledger) error { return l.release(ctx) })
		}
		if total += read; err != nil {
			return total, err
		}
	}
	return total, nil
}
