package session

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// ExpireDue marks up to limit sessions that have run out, and returns how many.
// They stopped working when they ran out: this makes the table and the log say so.
func (s *Service) ExpireDue(ctx context.Context, limit int) (count int, err error) {
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		rows, err := tx.SesionUsuario.Query().Where(
			sesionusuario.EstadoEQ(sesionusuario.EstadoACTIVA), sesionusuario.FechaExpiracionLTE(s.Clock.Now()), tx.ForUpdate(),
		).Limit(limit).WithCuenta().All(ctx)
		if err != nil {
			return fmt.Errorf("find expired sessions: %w", err)
		}
		count = len(rows)
		return s.expire(ctx, tx, rows...)
	})
	return count, err
}

// expire takes locked sessions that were loaded with their accounts.
func (s *Service) expire(ctx context.Context, tx *database.Tx, rows ...*ent.SesionUsuario) error {
	ids, entries := make([]uuid.UUID, len(rows)), make([]audit.Entry, len(rows))
	for i, row := range rows {
		ids[i] = row.ID
		entries[i] = audit.Entry{Type: audit.SessionExpiry, Account: row.Edges.Cuenta, Meta: audit.Metadata{Session: row.ID}}
	}
	if err := tx.SesionUsuario.Update().Where(sesionusuario.IDIn(ids...)).SetEstado(sesionusuario.EstadoEXPIRADA).Exec(ctx); err != nil {
		return fmt.Errorf("mark sessions as expired: %w", err)
	}
	return s.Audit.Record(ctx, tx, actor.Actor{}, entries...)
}
