package operations

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/autorizacion"
	"github.com/portero-auth/portero/ent/desafio"
	"github.com/portero-auth/portero/ent/retogastado"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/ent/tokengastado"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

const (
	day          = 24 * time.Hour
	keepSessions = 90 * day
	keepTokens   = 7 * day
	// partitionsAhead is how many months after this one have their partition ready.
	partitionsAhead = 2
)

// Task is periodic work. Run returns how many things it dealt with, and may run beside itself.
type Task struct {
	Name     string
	Interval time.Duration
	Run      func(context.Context) (int, error)
}

// Housekeeping lists the work that keeps the tables small. No rule waits for it:
// a session or a token stops working when it runs out, marked or not.
func (s *Service) Housekeeping() []Task {
	return []Task{
		{"expire-sessions", time.Hour, s.expireSessions},
		{"expire-tokens", 15 * time.Minute, s.expireTokens},
		{"purge-sessions", day, s.purgeSessions},
		{"purge-tokens", day, s.purgeTokens},
		{"purge-spent-tokens", day, s.purgeSpentTokens},
		{"purge-rate-limits", time.Hour, s.Limiter.Purge},
		{"purge-challenges", time.Hour, s.purgeChallenges},
		{"purge-authorizations", time.Hour, s.purgeAuthorizations},
		{"purge-feed", time.Hour, s.Feed.Purge},
		{"purge-keys", day, s.Keyring.Purge},
		{"create-log-partitions", day, func(ctx context.Context) (int, error) { return 0, s.CreateLogPartitions(ctx) }},
		{"forget-addresses", day, s.forgetAddresses},
		{"archive-log", day, s.archiveLog},
	}
}

// CreateLogPartitions readies the log for this month and the next ones.
func (s *Service) CreateLogPartitions(ctx context.Context) error {
	return query.EnsureLogPartitions(ctx, s.DB, s.Clock.Now(), partitionsAhead)
}

func (s *Service) expireSessions(ctx context.Context) (int, error) {
	return inBatches(ctx, func() (int, bool, error) {
		count, err := s.Sessions.ExpireDue(ctx, batchSize)
		return count, count == batchSize, err
	})
}

func (s *Service) expireTokens(ctx context.Context) (int, error) {
	due := tokenrecuperacion.And(
		tokenrecuperacion.EstadoEQ(tokenrecuperacion.EstadoPENDIENTE), tokenrecuperacion.FechaExpiracionLTE(s.Clock.Now()))
	return sweep(ctx, s.DB, func(after uuid.UUID) ([]uuid.UUID, error) {
		return s.DB.TokenRecuperacion.Query().Where(due, tokenrecuperacion.IDGT(after)).Order(tokenrecuperacion.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []uuid.UUID) (int, error) {
		return tx.TokenRecuperacion.Update().Where(due, tokenrecuperacion.IDIn(ids...)).SetEstado(tokenrecuperacion.EstadoEXPIRADO).Save(ctx)
	})
}

func (s *Service) purgeSessions(ctx context.Context) (int, error) {
	cutoff := s.Clock.Now().Add(-keepSessions)
	old := sesionusuario.Or(sesionusuario.FechaRevocacionLT(cutoff), sesionusuario.FechaExpiracionLT(cutoff))
	return sweep(ctx, s.DB, func(after uuid.UUID) ([]uuid.UUID, error) {
		return s.DB.SesionUsuario.Query().Where(old, sesionusuario.IDGT(after)).Order(sesionusuario.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []uuid.UUID) (int, error) {
		return tx.SesionUsuario.Delete().Where(sesionusuario.IDIn(ids...)).Exec(ctx)
	})
}

// purgeTokens counts a token that was made void from when it would have run out: no other date is stored.
func (s *Service) purgeTokens(ctx context.Context) (int, error) {
	cutoff := s.Clock.Now().Add(-keepTokens)
	old := tokenrecuperacion.Or(tokenrecuperacion.FechaUsoLT(cutoff), tokenrecuperacion.FechaExpiracionLT(cutoff))
	return sweep(ctx, s.DB, func(after uuid.UUID) ([]uuid.UUID, error) {
		return s.DB.TokenRecuperacion.Query().Where(old, tokenrecuperacion.IDGT(after)).Order(tokenrecuperacion.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []uuid.UUID) (int, error) {
		return tx.TokenRecuperacion.Delete().Where(tokenrecuperacion.IDIn(ids...)).Exec(ctx)
	})
}

// purgeSpentTokens spares those of a live session, however old: they are how its theft is noticed.
func (s *Service) purgeSpentTokens(ctx context.Context) (int, error) {
	ended := tokengastado.HasSesionWith(sesionusuario.Or(
		sesionusuario.EstadoNEQ(sesionusuario.EstadoACTIVA), sesionusuario.FechaExpiracionLTE(s.Clock.Now())))
	return sweep(ctx, s.DB, func(after string) ([]string, error) {
		return s.DB.TokenGastado.Query().Where(ended, tokengastado.IDGT(after)).Order(tokengastado.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []string) (int, error) {
		return tx.TokenGastado.Delete().Where(tokengastado.IDIn(ids...)).Exec(ctx)
	})
}

func (s *Service) purgeChallenges(ctx context.Context) (int, error) {
	expired := desafio.FechaExpiracionLTE(s.Clock.Now())
	pending, err := sweep(ctx, s.DB, func(after string) ([]string, error) {
		return s.DB.Desafio.Query().Where(expired, desafio.IDGT(after)).Order(desafio.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []string) (int, error) {
		return tx.Desafio.Delete().Where(desafio.IDIn(ids...)).Exec(ctx)
	})
	if err != nil {
		return pending, err
	}
	// An hour late, so that an instance whose clock is behind cannot take a passkey's challenge twice.
	old := retogastado.FechaExpiracionLT(s.Clock.Now().Add(-time.Hour))
	spent, err := sweep(ctx, s.DB, func(after string) ([]string, error) {
		return s.DB.RetoGastado.Query().Where(old, retogastado.IDGT(after)).Order(retogastado.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []string) (int, error) {
		return tx.RetoGastado.Delete().Where(retogastado.IDIn(ids...)).Exec(ctx)
	})
	return pending + spent, err
}

// purgeAuthorizations keeps a code for an hour after it ran out, so that a late second use still ends its session.
func (s *Service) purgeAuthorizations(ctx context.Context) (int, error) {
	old := autorizacion.FechaExpiracionLT(s.Clock.Now().Add(-time.Hour))
	return sweep(ctx, s.DB, func(after string) ([]string, error) {
		return s.DB.Autorizacion.Query().Where(old, autorizacion.IDGT(after)).Order(autorizacion.ByID()).Limit(batchSize).IDs(ctx)
	}, func(tx *database.Tx, ids []string) (int, error) {
		return tx.Autorizacion.Delete().Where(autorizacion.IDIn(ids...)).Exec(ctx)
	})
}
