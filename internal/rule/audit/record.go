// Package audit writes and reads the log of what happened to accounts. A row is
// written in the transaction of the change that it records, and never changes.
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
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/geo"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/rule/limit"
)

// Log is the audit log.
type Log struct {
	DB       *database.DB
	Clock    clock.Clock
	Geo      *geo.Locator
	Throttle *limit.Throttle

	byAddress, byAccount, strays tally
}

// MaxCause is how many characters of a Cause are stored.
const MaxCause = 100

// Entry is one thing that happened.
type Entry struct {
	Type Type
	// Account is whom it happened to. Without one, Attempted and Tenant say what is known.
	Account   *ent.CuentaUsuario
	Attempted string
	Tenant    int
	// Failure is the code that the caller got, and Cause the true reason behind it.
	Failure fault.Code
	Cause   string
	Meta    Metadata
}

// Failed returns the entry as a failure.
func (e Entry) Failed(code fault.Code, cause string) Entry {
	e.Failure, e.Cause = code, cause
	return e
}

// Metadata is what an entry may add. It must hold no secret.
type Metadata struct {
	// Admin and Operator are filled from the actor.
	Admin    uuid.UUID `json:"admin_id,omitzero"`
	Operator string    `json:"operador,omitempty"`
	// ClientID and App name the app that the act was about, or came through.
	ClientID uuid.UUID `json:"client_id,omitzero"`
	App      string    `json:"aplicacion,omitempty"`
	Scope    scope.Set `json:"scope,omitempty"`

	Session       uuid.UUID `json:"sesion_id,omitzero"`
	SessionsEnded *int      `json:"sesiones_revocadas,omitempty"`
	LockedUntil   time.Time `json:"bloqueado_hasta,omitzero"`
	Device        string    `json:"dispositivo,omitempty"`
	AppVersion    string    `json:"app_version,omitempty"`
	// Typed is the name given at a failed login. It is kept if it names an account and is not its email.
	Typed    string    `json:"intento,omitempty"`
	Reason   string    `json:"motivo,omitempty"`
	Methods  []string  `json:"amr,omitempty"`
	Provider string    `json:"proveedor,omitempty"`
	Role     string    `json:"rol,omitempty"`
	Until    time.Time `json:"hasta,omitzero"`
	// Action and Object name an administrative act, such as "tenant.update" and the tenant's code.
	Action string   `json:"accion,omitempty"`
	Object string   `json:"objeto,omitempty"`
	Fields []string `json:"campos,omitempty"`
	Count  int      `json:"cantidad,omitempty"`
}

// Record writes entries in tx.
func (l *Log) Record(ctx context.Context, tx *database.Tx, by actor.Actor, entries ...Entry) error {
	creates := make([]*ent.LogAutenticacionCreate, 0, len(entries))
	for _, entry := range entries {
		if l.flooding(by, entry) {
			continue
		}
		row, err := l.Row(by, entry)
		if err != nil {
			return err
		}
		if row.Ubicacion != "" && (entry.Account == nil || entry.Account.Edges.Organizacion == nil) {
			unplaced, err := tx.Organizacion.Query().Where(organizacion.ID(row.OrganizacionID), organizacion.Geolocalizacion(false)).Exist(ctx)
			if err != nil {
				return fmt.Errorf("read the tenant: %w", err)
			}
			if unplaced {
				row.Ubicacion = ""
			}
		}
		creates = append(creates, insert(tx, row))
	}
	if len(creates) == 0 {
		return nil
	}
	if err := tx.LogAutenticacion.CreateBulk(creates...).Exec(ctx); err != nil {
		return fmt.Errorf("write the audit log: %w", err)
	}
	return nil
}

// RecordAlone writes an entry that goes with no other change.
func (l *Log) RecordAlone(ctx context.Context, by actor.Actor, entry Entry) error {
	return l.DB.Tx(ctx, func(tx *database.Tx) error { return l.Record(ctx, tx, by, entry) })
}

// Refuse records entry as failed, and returns refusal such that tx commits all the same.
func (l *Log) Refuse(ctx context.Context, tx *database.Tx, by actor.Actor, entry Entry, refusal *fault.Error) error {
	entry = entry.Failed(refusal.Code, cmp.Or(entry.Cause, refusal.Message.ES))
	if err := l.Record(ctx, tx, by, entry); err != nil {
		return err
	}
	return database.Keep(refusal)
}

// RefuseAlone is Refuse for a refusal that goes with no other change.
func (l *Log) RefuseAlone(ctx context.Context, by actor.Actor, entry Entry, refusal *fault.Error) error {
	return l.DB.Tx(ctx, func(tx *database.Tx) error { return l.Refuse(ctx, tx, by, entry, refusal) })
}

// Row is what Record stores for an entry. Text from outside is cleaned and cut
// to fit, so that it can never be the reason why a row is missing.
func (l *Log) Row(by actor.Actor, entry Entry) (*ent.LogAutenticacion, error) {
	row := &ent.LogAutenticacion{
		ID:             uuid.Must(uuid.NewV7()),
		EmailIntento:   text.Clean(entry.Attempted, text.MaxEmailLength),
		OrganizacionID: cmp.Or(entry.Tenant, by.App.Tenant, database.FirstTenant),
		TipoEvento:     entry.Type,
		Resultado:      logautenticacion.ResultadoEXITOSO,
		CodigoError:    string(entry.Failure),
		MotivoFallo:    text.Clean(entry.Cause, MaxCause),
		IPAddress:      by.Address(),
		UserAgent:      text.Clean(by.UserAgent, device.MaxUserAgent),
		Ubicacion:      l.Geo.Locate(by.IP),
		FechaEvento:    l.Clock.Now(),
	}
	if entry.Failure != "" {
		row.Resultado = logautenticacion.ResultadoFALLIDO
	}
	if account := entry.Account; account != nil {
		row.CuentaUsuarioID, row.EmailIntento, row.OrganizacionID = &account.ID, account.Email, account.OrganizacionID
		if tenant := account.Edges.Organizacion; tenant != nil && !tenant.Geolocalizacion {
			row.Ubicacion = ""
		}
	}

	meta := entry.Meta
	meta.Operator = by.Program()
	if meta.ClientID == uuid.Nil {
		meta.ClientID, meta.App = by.App.ID, by.App.Code
	}
	// What an employee looked at is filed under their own account, and must still say who once that is erased.
	if entry.Account == nil || entry.Account.ID != by.Account || entry.Type == AdministrativeAccess && entry.Account.EmpleadoID != nil {
		meta.Admin = by.Account
	}
	if entry.Account == nil || entry.Failure == "" || meta.Typed == row.EmailIntento || meta.Admin != uuid.Nil {
		meta.Typed = ""
	}
	for _, value := range []*string{&meta.Typed, &meta.Operator, &meta.Device, &meta.Reason, &meta.Provider, &meta.Object} {
		*value = text.Clean(*value, 200)
	}
	encoded, err := json.Marshal(meta)
	if string(encoded) != "{}" {
		row.Metadata = encoded
	}
	return row, err
}

func insert(tx *database.Tx, row *ent.LogAutenticacion) *ent.LogAutenticacionCreate {
	create := tx.LogAutenticacion.Create().
		SetID(row.ID).
		SetEmailIntento(row.EmailIntento).
		SetNillableCuentaUsuarioID(row.CuentaUsuarioID).
		SetOrganizacionID(row.OrganizacionID).
		SetTipoEvento(row.TipoEvento).
		SetResultado(row.Resultado).
		SetNillableCodigoError(text.OrNil(row.CodigoError)).
		SetNillableMotivoFallo(text.OrNil(row.MotivoFallo)).
		SetIPAddress(row.IPAddress).
		SetNillableUserAgent(text.OrNil(row.UserAgent)).
		SetNillableUbicacion(text.OrNil(row.Ubicacion)).
		SetFechaEvento(row.FechaEvento)
	if row.Metadata != nil {
		create.SetMetadata(row.Metadata)
	}
	return create
}
