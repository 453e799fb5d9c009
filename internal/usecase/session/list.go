package session

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/device"
)

// Info describes a live session.
type Info struct {
	ID         uuid.UUID  `json:"id"`
	Device     string     `json:"dispositivo"`
	ClientType string     `json:"client_type" enum:"web,mobile,desktop"`
	IP         string     `json:"ip_address,omitempty"`
	Location   string     `json:"ubicacion,omitempty"`
	CreatedAt  time.Time  `json:"fecha_creacion"`
	LastUsedAt *time.Time `json:"fecha_ultimo_uso"`
	ExpiresAt  time.Time  `json:"fecha_expiracion"`
	App        string     `json:"aplicacion,omitempty" doc:"The name of the app whose session it is, if it is an app's."`
	Current    bool       `json:"actual" doc:"Whether this is the session that asks."`
}

// List returns an account's live sessions, newest first, to its owner or to staff who may read accounts.
func (s *Service) List(ctx context.Context, by actor.Actor, account uuid.UUID) ([]Info, error) {
	now := s.Clock.Now()
	if err := access.OwnerOr(ctx, s.DB.Client, by, access.ReadAccounts, account, now); err != nil {
		return nil, err
	}
	rows, err := s.DB.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(account), Live(now)).
		Order(ent.Desc(sesionusuario.FieldFechaCreacion, sesionusuario.FieldID)).WithAplicacion().All(ctx)
	if err != nil {
		return nil, fmt.Errorf("list sessions: %w", err)
	}
	sessions := make([]Info, len(rows))
	for i, row := range rows {
		sessions[i] = Info{
			ID: row.ID, Device: device.Display(row.Dispositivo, row.UserAgent, by.Lang), ClientType: string(row.ClientType),
			IP: row.IPAddress, Location: row.Ubicacion,
			CreatedAt: row.FechaCreacion, LastUsedAt: row.FechaUltimoUso, ExpiresAt: row.FechaExpiracion,
			Current: row.ID == by.Session,
		}
		if app := row.Edges.Aplicacion; app != nil {
			sessions[i].App = app.Nombre
		}
	}
	return sessions, nil
}
