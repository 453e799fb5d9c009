package usersync

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// turnPatience is how long a manual run waits for another to end.
const turnPatience = 30 * time.Second

// RunReport is what a run did.
type RunReport struct {
	Sent     int `json:"enviadas" doc:"Accounts that the centre took whole."`
	Received int `json:"recibidas" doc:"Accounts that the shop took whole."`
	Stuck    int `json:"atascadas" doc:"Accounts with a change that one side refuses. They are retried."`
}

// run is one turn of a shop at the link.
type run struct {
	*Service
	tenant *ent.Organizacion
	centre peer
	turn   uuid.UUID
	report RunReport
	// confirmed are the receipts of the last reply.
	confirmed []uuid.UUID
}

// Run syncs this shop now.
func (s *Service) Run(ctx context.Context, by actor.Actor) (RunReport, error) {
	if _, err := s.Audit.Authorize(ctx, by, audit.Act{Needs: access.Superadmin, Object: "sync.run"}); err != nil {
		return RunReport{}, err
	}
	if s.Settings.URL == "" {
		return RunReport{}, fault.Say(fault.Conflict, i18n.T(
			"Esta instalación no es una tienda: faltan AUTH_SYNC_URL y AUTH_SYNC_KEY",
			"This installation is not a shop: set AUTH_SYNC_URL and AUTH_SYNC_KEY"))
	}
	for giveUp := time.Now().Add(turnPatience); ; {
		report, err := s.runOnce(ctx, manual, by)
		if _, refused := fault.As(err); err == nil || refused {
			return report, err
		}
		if !errors.Is(err, errBusy) {
			cause := text.Clean(err.Error(), maxMessage)
			return report, fault.Say(fault.Unavailable, i18n.T("La sincronización falló: "+cause, "Sync failed: "+cause))
		}
		if time.Now().After(giveUp) || !sleep(ctx, 200*time.Millisecond) {
			return report, fault.Say(fault.Conflict, i18n.T("Hay otra sincronización en curso", "Another sync run is under way"))
		}
	}
}

func (s *Service) isShop(tenant *ent.Organizacion) bool {
	return s.Settings.URL != "" && strings.EqualFold(strings.TrimSpace(s.Settings.Tenant), tenant.Codigo)
}

func (s *Service) shopTenant(ctx context.Context) (*ent.Organizacion, error) {
	tenant, err := policy.Tenant(ctx, s.DB.Client, s.Settings.Tenant, "")
	if fault.Is(err, fault.ValidationFailed) {
		err = fault.Say(fault.Conflict, i18n.T("AUTH_SYNC_TENANT no es ninguna organización", "AUTH_SYNC_TENANT names no tenant"))
	}
	return tenant, err
}

// openShop returns the tenant that syncs and its state, and starts tracking it the first time.
func (s *Service) openShop(ctx context.Context) (*ent.Organizacion, *ent.EstadoSincronizacion, error) {
	tenant, err := s.shopTenant(ctx)
	if err != nil {
		return nil, nil, err
	}
	if hasShops, err := liveKeys(s.DB.Client, tenant.ID).Exist(ctx); err != nil {
		return nil, nil, err
	} else if hasShops {
		return nil, nil, errBothEnds()
	}
	state, err := s.readState(ctx, tenant.ID)
	if err == nil && !tenant.SincronizacionHabilitada {
		tenant, err = s.shopTenant(ctx) // another run may have started tracking it between the two reads
		return tenant, state, err
	}
	if !ent.IsNotFound(err) {
		return tenant, state, err
	}
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		if err := holdTenant(ctx, tx, tenant.ID); err != nil {
			return err
		}
		return track(ctx, tx, tenant.ID)
	})
	if err != nil {
		return nil, nil, err
	}
	return s.openShop(ctx)
}

func (s *Service) runOnce(ctx context.Context, trigger string, by actor.Actor) (RunReport, error) {
	tenant, _, err := s.openShop(ctx)
	if err == nil {
		err = maySync(tenant)
	}
	if err != nil {
		return RunReport{}, err
	}
	r := &run{Service: s, tenant: tenant, turn: uuid.New(), centre: peer{
		name: s.centreName(), trigger: trigger, direction: s.Settings.Direction, operator: by.Program(), executor: by.AccountOrNil(),
		by: actor.Actor{Operator: "sync:" + s.centreName()},
	}}
	if by.SignedIn() {
		r.centre.operator = by.Account.String()
	}
	if err := r.takeTurn(ctx); err != nil {
		return RunReport{}, err
	}
	var renewing sync.WaitGroup
	turn, endTurn := context.WithCancel(ctx)
	renewing.Go(func() { r.keepTurn(turn) })
	failure := r.work(ctx)
	endTurn()
	renewing.Wait()

	closing, cancel := context.WithTimeout(context.WithoutCancel(ctx), turnLength)
	defer cancel()
	err = r.inTurn(closing, func(l *ledger) error { return r.finish(closing, l, failure, ctx.Err() != nil) })
	return r.report, errors.Join(failure, err)
}

// work exchanges what is new, and then retries what is stuck for as long as that helps:
// the change that frees an email may have been among the new ones, or be stuck itself.
func (r *run) work(ctx context.Context) (err error) {
	if err := r.takeInventory(ctx, r.tenant, false); err != nil {
		return err
	}
	if err := r.drain(ctx); err != nil {
		return err
	}
	if r.report.Stuck, err = r.stuck(ctx, r.tenant.ID); err != nil {
		return err
	}
	if r.centre.trigger == automatic && r.report.Stuck > batchSize && r.Settings.Interval > 0 {
		return nil // too many to go through at every change; the schedule will
	}
	for before := r.report.Stuck + 1; 0 < r.report.Stuck && r.report.Stuck < before; {
		before = r.report.Stuck
		if err := r.retry(ctx); err != nil {
			return err
		}
		if r.report.Stuck, err = r.stuck(ctx, r.tenant.ID); err != nil {
			return err
		}
	}
	return nil
}

// finish gives up the turn and records how the run ended. One that was stopped on purpose has not failed.
func (r *run) finish(ctx context.Context, l *ledger, failure error, stopped bool) error {
	now := r.Clock.Now()
	update := l.updateState().ClearTurno().ClearTurnoHasta().SetFechaUltimoIntento(now)
	var err error
	switch {
	case failure == nil:
		if update.SetFallosConsecutivos(0).ClearUltimoError(); r.centre.trigger != automatic {
			update.SetFechaUltimoRepaso(now)
		}
		err = l.tx.Organizacion.Update().Where(organizacion.ID(r.tenant.ID)).SetUltimaSincronizacion(now).Exec(ctx)
	case !stopped:
		update.AddFallosConsecutivos(1).SetUltimoError(text.Clean(failure.Error(), maxMessage))
		err = r.logWaiting(ctx, l, failure)
	}
	if err != nil {
		return err
	}
	return update.Exec(ctx)
}

// logWaiting gives a pendiente row, once, to each of the latest changes that a failed run left behind.
func (r *run) logWaiting(ctx context.Context, l *ledger, failure error) error {
	if r.centre.direction == pull {
		return nil
	}
	rows, err := l.replicas(replicacuenta.PorEnviar(true), replicacuenta.Rechazada(false)).
		Order(ent.Desc(replicacuenta.FieldSecuencia)).Limit(batchSize).All(ctx)
	if err != nil {
		return err
	}
	entries, err := l.load(ctx, accountsOf(rows))
	if err != nil {
		return err
	}
	for id, e := range entries {
		receipt := r.centre.newReceipt(id, true)
		receipt.Status, receipt.Error, receipt.HashAfter = string(synclog.EstadoPendiente), failure.Error(), e.replica.hash()
		receipt.Operation = string(synclog.OperacionUpdate)
		same := synclog.HashDespues(receipt.HashAfter)
		if email := e.replica.Fields[fieldEmail]; e.replica.Erased {
			receipt.Operation, same = string(synclog.OperacionDelete), synclog.OperacionEQ(synclog.OperacionDelete)
		} else if email.Unsent && email.Centre == 0 && email.Shop == 1 {
			receipt.Operation = string(synclog.OperacionCreate)
		}
		logged, err := l.tx.LogSincronizacionUsuario.Query().
			Where(synclog.UsuarioID(id), synclog.EstadoEQ(synclog.EstadoPendiente), same).Exist(ctx)
		if err == nil && !logged && !e.barred {
			err = l.insertRow(r.centre, receipt).Exec(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
