package usersync

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent/clavesincronizacion"
	"github.com/portero-auth/portero/ent/estadosincronizacion"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/ent/organizacion"
)

// failureWindow is how long a failure counts as recent. One that goes on is logged again after it.
const failureWindow = 24 * time.Hour

// Failures adds up the operations that failed lately, the runs that this shop has
// failed in a row, and the shops that this centre has stopped hearing from.
func (s *Service) Failures(ctx context.Context) (int, error) {
	now := s.Clock.Now()
	operations, err := s.DB.LogSincronizacionUsuario.Query().
		Where(synclog.EstadoEQ(synclog.EstadoFallido), synclog.FechaSincronizacionGT(now.Add(-failureWindow))).Count(ctx)
	if err != nil {
		return 0, fmt.Errorf("count failed sync operations: %w", err)
	}
	silent, err := s.DB.ClaveSincronizacion.Query().Where(
		clavesincronizacion.FechaRevocacionIsNil(), clavesincronizacion.EsperadaHastaLT(now),
		clavesincronizacion.HasOrganizacionWith(organizacion.SincronizacionHabilitada(true)),
	).Count(ctx)
	if err != nil {
		return 0, fmt.Errorf("count silent shops: %w", err)
	}
	total := operations + silent
	if s.Settings.URL == "" {
		return total, nil
	}
	runs, err := s.DB.EstadoSincronizacion.Query().Select(estadosincronizacion.FieldFallosConsecutivos).Ints(ctx)
	if err != nil {
		return 0, fmt.Errorf("count failed sync runs: %w", err)
	}
	for _, failed := range runs {
		total += failed
	}
	return total, nil
}
