package usersync

import (
	"context"
	"errors"
	"time"

	"github.com/portero-auth/portero/ent"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/ent/replicacuenta"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// The shop looks for work at every tick. After a failure the pause doubles, up to maxPause.
const (
	tick     = 2 * time.Second
	maxPause = 16 * time.Second
)

// Watch starts a shop's scheduled and automatic runs until ctx ends. No failure stops it.
func (s *Service) Watch(ctx context.Context) error {
	var reported string
	for pause := time.Duration(0); sleep(ctx, pause); {
		err := s.runIfDue(ctx)
		switch {
		case ctx.Err() != nil:
		case errors.Is(err, errBusy):
			pause = tick
		case err != nil:
			if pause = min(max(2*pause, tick), maxPause); err.Error() != reported {
				reported = err.Error()
				s.Log.WarnContext(ctx, "sync failed, and will be retried", "error", err)
			}
		default:
			if pause = tick; reported != "" {
				reported = ""
				s.Log.InfoContext(ctx, "sync works again")
			}
		}
	}
	return nil
}

func (s *Service) runIfDue(ctx context.Context) error {
	tenant, state, err := s.openShop(ctx)
	if err != nil {
		return err
	}
	if _, err := s.captureQueued(ctx, tenant, false); err != nil {
		return err
	}
	trigger := scheduled
	if !s.scheduleDue(state) {
		if !s.Settings.Automatic {
			return nil
		}
		if due, err := s.changesWaiting(ctx, state); err != nil || !due {
			return err
		}
		trigger = automatic
	}
	_, err = s.runOnce(ctx, trigger, actor.Actor{})
	return err
}

// scheduleDue counts from the last run that went through everything, whichever process made it.
func (s *Service) scheduleDue(state *ent.EstadoSincronizacion) bool {
	last := state.FechaUltimoRepaso
	return s.Settings.Interval > 0 && (last == nil || s.Clock.Now().Sub(*last).Abs() >= s.Settings.Interval)
}

func (s *Service) changesWaiting(ctx context.Context, state *ent.EstadoSincronizacion) (bool, error) {
	// The last run failed or was killed, or there has been none.
	if state.FallosConsecutivos > 0 || state.TurnoHasta != nil || state.FechaUltimoIntento == nil {
		return true, nil
	}
	if owed, err := s.DB.LogSincronizacionUsuario.Query().Where(synclog.InformarA(state.ID)).Exist(ctx); owed || err != nil {
		return owed, err
	}
	if s.Settings.Direction != pull {
		if unsent, err := s.unsent(state.OrganizacionID).Exist(ctx); unsent || err != nil {
			return unsent, err
		}
	}
	if s.Settings.Direction == push {
		return false, nil
	}
	// A question that fails starts a run too, which records the failure.
	news, err := s.askNews(ctx, state.RecibidoHasta)
	return news.Waiting || err != nil, nil
}

func (s *Service) unsent(tenant int) *ent.ReplicaCuentaQuery {
	return s.DB.ReplicaCuenta.Query().Where(replicacuenta.OrganizacionID(tenant), replicacuenta.PorEnviar(true))
}
