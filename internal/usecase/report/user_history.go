package report

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/device"
)

// EventFilter picks an account's latest events.
type EventFilter struct {
	Limit int    `query:"limite" minimum:"1" maximum:"200" default:"50"`
	Event string `query:"tipo_evento" doc:"An event's name, such as login_failed."`
	Reads
	SkipRefreshes bool `query:"omitir_renovaciones" doc:"Leave out token_refresh."`
}

// UserActivity is an account's latest events, newest first.
type UserActivity struct {
	UserID     uuid.UUID  `json:"usuario_id"`
	LastAccess *time.Time `json:"ultimo_acceso"`
	LastIP     *string    `json:"ultimo_ip"`
	Total      int        `json:"total_eventos" doc:"Of all that match, listed or not."`
	Events     []AuthLog  `json:"eventos"`
}

// UserActivity lists what happened to an account, deleted or not.
func (s *Service) UserActivity(ctx context.Context, by actor.Actor, id uuid.UUID, filter EventFilter) (UserActivity, error) {
	return read(ctx, s, by, access.ReadAccounts, func(v view) (UserActivity, error) {
		var problems fault.Fields
		where := conditions{query.Equal(logautenticacion.FieldCuentaUsuarioID, id.String(), query.OfOnePerson)}
		where.event(&problems, "tipo_evento", filter.Event)
		if !filter.IncludeReads && filter.Event == "" {
			where.add(notARead)
		}
		if filter.SkipRefreshes {
			where.add(logautenticacion.Or(logautenticacion.TipoEventoNEQ(audit.Refresh), logautenticacion.ResultadoEQ(logautenticacion.ResultadoFALLIDO)))
		}
		if filter.Limit < 0 || filter.Limit > maxLogs {
			problems.Add(fault.OutOfRange("limite", 1, maxLogs))
		}
		if err := problems.Err(); err != nil {
			return UserActivity{}, err
		}
		account, err := v.target(ctx, by, id, true)
		if err != nil {
			return UserActivity{}, err
		}
		activity := UserActivity{UserID: id, LastAccess: account.UltimoLogin, LastIP: text.OrNil(account.UltimoIP)}
		if activity.Total, err = v.LogAutenticacion.Query().Where(where.apply).Count(ctx); err != nil {
			return UserActivity{}, fmt.Errorf("count the account's events: %w", err)
		}
		activity.Events, err = v.authLogs(ctx, v.LogAutenticacion.Query().Where(where.apply).
			Order(descending.by("fecha_evento", "id")).Limit(cmp.Or(filter.Limit, defaultLogs)))
		return activity, err
	})
}

// maxSessions bounds the list for a program that logs in at every call.
const maxSessions = 1_000

// UserSessions is an account's sessions, newest first.
type UserSessions struct {
	UserID   uuid.UUID     `json:"usuario_id"`
	Total    int           `json:"total_sesiones" doc:"Ended ones included, listed or not."`
	Active   int           `json:"sesiones_activas"`
	Sessions []UserSession `json:"sesiones" doc:"At most 1,000."`
}

// UserSession is one signed-in device.
type UserSession struct {
	ID            uuid.UUID  `json:"token_id" doc:"The session's id. It is no secret, and no token."`
	ClientType    string     `json:"client_type" enum:"web,mobile,desktop"`
	DeviceName    *string    `json:"device_name"`
	DeviceID      *string    `json:"device_id"`
	App           *string    `json:"aplicacion" doc:"The name of the app whose session it is, if it is an app's."`
	IP            *string    `json:"ip_address"`
	UserAgent     *string    `json:"user_agent"`
	CreatedAt     time.Time  `json:"created_at"`
	LastUsedAt    *time.Time `json:"last_used_at"`
	ExpiresAt     time.Time  `json:"expires_at"`
	Uses          int32      `json:"uso_count"`
	Active        bool       `json:"es_activa" doc:"Neither revoked nor expired."`
	Revoked       bool       `json:"is_revoked"`
	RevokedAt     *time.Time `json:"revoked_at"`
	RevokedReason *string    `json:"revoked_reason"`
}

// UserSessions lists the sessions of an account, deleted or not.
func (s *Service) UserSessions(ctx context.Context, by actor.Actor, id uuid.UUID, onlyActive bool) (UserSessions, error) {
	return read(ctx, s, by, access.ReadAccounts, func(v view) (list UserSessions, err error) {
		if _, err := v.target(ctx, by, id, true); err != nil {
			return list, err
		}
		listed := v.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(id))
		active := listed.Clone().Where(sesionusuario.EstadoEQ(sesionusuario.EstadoACTIVA), sesionusuario.FechaExpiracionGT(v.now))
		if list.Total, err = listed.Clone().Count(ctx); err != nil {
			return list, fmt.Errorf("count sessions: %w", err)
		}
		if list.Active, err = active.Clone().Count(ctx); err != nil {
			return list, fmt.Errorf("count sessions: %w", err)
		}
		if onlyActive {
			listed = active
		}
		rows, err := listed.Order(descending.by("fecha_creacion", "id")).Limit(maxSessions).WithAplicacion().All(ctx)
		list.UserID, list.Sessions = id, make([]UserSession, len(rows))
		for i, row := range rows {
			list.Sessions[i] = v.describeSession(row)
		}
		return list, err
	})
}

func (v view) describeSession(row *ent.SesionUsuario) UserSession {
	return UserSession{
		App: text.OrNil(cmp.Or(row.Edges.Aplicacion, &ent.Aplicacion{}).Nombre),
		ID:  row.ID, ClientType: string(row.ClientType), DeviceName: text.OrNil(device.Display(row.Dispositivo, row.UserAgent, v.lang)),
		DeviceID: text.OrNil(row.DeviceID), IP: text.OrNil(row.IPAddress), UserAgent: text.OrNil(row.UserAgent),
		CreatedAt: row.FechaCreacion, LastUsedAt: row.FechaUltimoUso, ExpiresAt: row.FechaExpiracion, Uses: row.UsoCount,
		Active:  row.Estado == sesionusuario.EstadoACTIVA && row.FechaExpiracion.After(v.now),
		Revoked: row.Estado == sesionusuario.EstadoREVOCADA, RevokedAt: row.FechaRevocacion, RevokedReason: text.OrNil(row.MotivoRevocacion),
	}
}
