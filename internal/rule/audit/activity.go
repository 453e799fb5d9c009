package audit

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/device"
)

// Item is a row of the log, as it is shown.
type Item struct {
	ID          uuid.UUID `json:"id"`
	At          time.Time `json:"fecha_evento"`
	Type        string    `json:"tipo_evento"`
	Result      string    `json:"resultado" enum:"EXITOSO,FALLIDO"`
	Event       string    `json:"evento"`
	Description string    `json:"descripcion"`
	Cause       string    `json:"motivo_fallo,omitempty"`
	IP          string    `json:"ip_address,omitempty"`
	Device      string    `json:"dispositivo,omitempty"`
	Location    string    `json:"ubicacion,omitempty"`
	App         string    `json:"aplicacion,omitempty" doc:"The code of the app that took part, if one did."`
	// ByStaff is true of what an administrator or operator did to the account.
	ByStaff bool `json:"por_administrador"`
}

// Succeeded reports whether the row records a success.
func (i Item) Succeeded() bool { return i.Result == string(logautenticacion.ResultadoEXITOSO) }

// Window picks a page of an account's activity, newest first.
type Window struct {
	Limit  int       // 0 is DefaultLimit
	Before time.Time // zero starts from now
	// SkipRoutine leaves out successful refreshes and administrative reads, which would drown the rest.
	SkipRoutine bool
}

// The bounds of a Window.
const (
	DefaultLimit = 50
	MaxLimit     = 200
)

// Activity lists what happened to an account, for its owner or for staff who may read accounts.
func (l *Log) Activity(ctx context.Context, by actor.Actor, account uuid.UUID, window Window) ([]Item, error) {
	if window.Limit < 0 || window.Limit > MaxLimit {
		return nil, fault.Invalid(fault.OutOfRange("limit", 1, MaxLimit))
	}
	if err := access.OwnerOr(ctx, l.DB.Client, by, access.ReadAccounts, account, l.Clock.Now()); err != nil {
		return nil, err
	}
	query := l.DB.LogAutenticacion.Query().
		Where(logautenticacion.CuentaUsuarioID(account)).
		Order(ent.Desc(logautenticacion.FieldFechaEvento, logautenticacion.FieldID)).
		Limit(cmp.Or(window.Limit, DefaultLimit))
	if !window.Before.IsZero() {
		query.Where(logautenticacion.FechaEventoLT(window.Before.UTC()))
	}
	if window.SkipRoutine {
		query.Where(logautenticacion.Or(
			logautenticacion.TipoEventoNotIn(Refresh, AdministrativeAccess),
			logautenticacion.ResultadoEQ(logautenticacion.ResultadoFALLIDO),
		))
	}
	rows, err := query.All(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the audit log: %w", err)
	}
	items := make([]Item, len(rows))
	for i, row := range rows {
		items[i] = Describe(row, by)
	}
	return items, nil
}

// Describe shows a row to a reader. The owner of an account is not told where staff work from.
func Describe(row *ent.LogAutenticacion, reader actor.Actor) Item {
	event, meta := EventOf(row.TipoEvento, row.Resultado, row.CodigoError), MetadataOf(row)
	item := Item{
		ID: row.ID, At: row.FechaEvento, Type: string(row.TipoEvento), Result: string(row.Resultado),
		Event: event.Name, Description: event.Description.In(reader.Lang), Cause: row.MotivoFallo, App: meta.App,
		ByStaff: meta.Admin != uuid.Nil && row.TipoEvento != AdministrativeAccess || meta.Operator != "",
	}
	if owner := row.CuentaUsuarioID; item.ByStaff && owner != nil && *owner == reader.Account {
		return item
	}
	item.IP, item.Location = row.IPAddress, row.Ubicacion
	if row.UserAgent != "" {
		item.Device = device.Name(row.UserAgent).In(reader.Lang)
	}
	return item
}

// MetadataOf decodes a row's metadata. A row with none, or with another writer's, gives the zero value.
func MetadataOf(row *ent.LogAutenticacion) Metadata {
	var meta Metadata
	if err := json.Unmarshal(row.Metadata, &meta); err != nil {
		return Metadata{}
	}
	return meta
}
