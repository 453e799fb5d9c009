package usersync

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/clavesincronizacion"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// A shop counts as silent after missedRuns of its scheduled runs, and never sooner than a minute.
const (
	missedRuns  = 3
	maxInterval = 365 * 24 * 60 * 60
)

// Authorize refuses a key that is unknown or revoked, or whose tenant may not sync.
func (s *Service) Authorize(ctx context.Context, secret string) error {
	_, err := findKey(ctx, s.DB.Client, secret)
	return err
}

func findKey(ctx context.Context, db *ent.Client, secret string) (*ent.ClaveSincronizacion, error) {
	key, err := db.ClaveSincronizacion.Query().
		Where(clavesincronizacion.ClaveHash(token.Hash(secret)), clavesincronizacion.FechaRevocacionIsNil()).WithOrganizacion().Only(ctx)
	if ent.IsNotFound(err) {
		return nil, fault.Say(fault.Unauthenticated, i18n.T(
			"La clave de sincronización no existe o fue revocada", "The sync key is unknown or revoked"))
	}
	if err != nil {
		return nil, fmt.Errorf("read the sync key: %w", err)
	}
	return key, maySync(key.Edges.Organizacion)
}

func maySync(tenant *ent.Organizacion) error {
	switch {
	case policy.Suspended(tenant.EstadoSuscripcion):
		return fault.Say(fault.Forbidden, policy.TenantSuspended().Message)
	case !tenant.SincronizacionHabilitada:
		return fault.Say(fault.Forbidden, i18n.T("La organización tiene deshabilitada la sincronización", "Sync is disabled for the tenant"))
	}
	return nil
}

// News reports whether anything may have changed after a shop's cursor. It only reads.
func (s *Service) News(ctx context.Context, secret string, cursor int64) (SyncNews, error) {
	key, err := findKey(ctx, s.DB.Client, secret)
	if err != nil {
		return SyncNews{}, err
	}
	if waiting, err := s.queued(key.OrganizacionID).Exist(ctx); waiting || err != nil {
		return SyncNews{Waiting: waiting}, err
	}
	state, err := s.readState(ctx, key.OrganizacionID)
	if err != nil {
		return SyncNews{}, err
	}
	return SyncNews{Waiting: state.Secuencia != cursor || key.FechaUltimoUso == nil}, nil
}

// Exchange applies what a shop sends and answers with what it lacks, in one transaction.
func (s *Service) Exchange(ctx context.Context, by actor.Actor, secret string, in ExchangeRequest) (reply ExchangeReply, err error) {
	key, err := findKey(ctx, s.DB.Client, secret)
	if err != nil {
		return reply, err
	}
	tenant := key.Edges.Organizacion
	if err := s.takeInventory(ctx, tenant, true); err != nil {
		return reply, err
	}
	shop := peer{
		link: key.ID, name: key.Nombre, trigger: in.Trigger, direction: in.Direction, operator: in.Operator,
		by: actor.Actor{Operator: "sync:" + key.Nombre, IP: by.IP}, folds: !in.Orders,
	}
	err = s.withLedger(ctx, tenant, true, func(l *ledger) (err error) {
		if key, err = findKey(ctx, l.tx.Client, secret); err != nil { // it may have been revoked during the wait
			return err
		}
		reply = ExchangeReply{Key: key.ID, Exchanges: key.Intercambios, Cursor: in.Cursor}
		// The shop is new to this key, or remembers more than this database, which was then restored.
		if reply.Restart = in.Key != key.ID || in.Exchanges > key.Intercambios; reply.Restart {
			return nil
		}
		if err := l.answer(ctx, shop, in, &reply); err != nil {
			return err
		}
		reply.Exchanges++
		return l.noteContact(ctx, key, in.Interval)
	})
	return reply, err
}

func (l *ledger) answer(ctx context.Context, shop peer, in ExchangeRequest, reply *ExchangeReply) (err error) {
	if err := l.confirmReceipts(ctx, shop, in.Confirmed); err != nil {
		return err
	}
	if err := l.storeReceipts(ctx, shop, in.Receipts); err != nil {
		return err
	}
	if reply.Refused, err = l.applyAll(ctx, shop, in.Replicas); err != nil {
		return err
	}
	captured, err := l.capture(ctx)
	if err != nil {
		return err
	}
	if in.Pull {
		if err := l.feed(ctx, in, reply); err != nil {
			return err
		}
		reply.More = reply.More || captured == captureSize
	}
	if in.Pull && in.Orders && in.Trigger != automatic && !reply.More {
		if err := l.repeatOrders(ctx, in.Cursor, reply); err != nil {
			return err
		}
	}
	reply.Receipts, err = l.owedReceipts(ctx, shop)
	return err
}

// feed adds the replicas after the cursor, but for those that the shop has just sent itself.
func (l *ledger) feed(ctx context.Context, in ExchangeRequest, reply *ExchangeReply) error {
	if err := l.release(ctx); err != nil {
		return err
	}
	limit := batchSize + len(in.Replicas)
	rows, err := l.replicas(replicacuenta.SecuenciaGT(reply.Cursor)).Order(replicacuenta.BySecuencia()).Limit(limit).All(ctx)
	if err != nil {
		return fmt.Errorf("read the changes: %w", err)
	}
	if reply.Replicas, err = l.sendable(ctx, rows, in.Orders); err != nil {
		return err
	}
	reply.Replicas = slices.DeleteFunc(reply.Replicas, func(replica Replica) bool {
		return slices.ContainsFunc(in.Replicas, func(sent Replica) bool { return sent.ID == replica.ID && sent.same(replica) })
	})
	if reply.Cursor, reply.More = l.state.Secuencia, len(rows) == limit; reply.More {
		reply.Cursor = rows[limit-1].Secuencia
	}
	return nil
}

// repeatOrders adds the deactivations of withheld accounts that still hold and lie behind the cursor.
// It moved past them unsent while either side ran the first release.
func (l *ledger) repeatOrders(ctx context.Context, cursor int64, reply *ExchangeReply) error {
	rows, err := l.replicas(replicacuenta.Retenida(true), replicacuenta.SecuenciaLTE(cursor)).All(ctx)
	if err != nil {
		return fmt.Errorf("read the withheld accounts: %w", err)
	}
	for _, row := range rows {
		replica, err := decodeReplica(row.Registro)
		if err != nil {
			return err
		}
		if order := replica.onlyOrder(); !order.active() {
			reply.Replicas = append(reply.Replicas, order)
		}
	}
	return nil
}

func (l *ledger) noteContact(ctx context.Context, key *ent.ClaveSincronizacion, interval int64) error {
	now := l.Clock.Now()
	if err := l.tx.Organizacion.Update().Where(organizacion.ID(l.tenant.ID)).SetUltimaSincronizacion(now).Exec(ctx); err != nil {
		return err
	}
	update := l.tx.ClaveSincronizacion.Update().Where(clavesincronizacion.ID(key.ID)).AddIntercambios(1).SetFechaUltimoUso(now)
	if interval <= 0 {
		return update.ClearEsperadaHasta().Exec(ctx)
	}
	return update.SetEsperadaHasta(now.Add(max(time.Minute, missedRuns*time.Duration(min(interval, maxInterval))*time.Second))).Exec(ctx)
}
