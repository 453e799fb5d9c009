package apps

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/autorizacion"
	"github.com/portero-auth/portero/ent/consentimiento"
	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Access is an app that a person is signed in to, or has given their consent.
type Access struct {
	ClientID   uuid.UUID `json:"client_id"`
	Name       string    `json:"nombre"`
	ThirdParty bool      `json:"de_terceros"`
	Scopes     []string  `json:"scopes" nullable:"false"`
	Sessions   int       `json:"sesiones" doc:"How many are live."`
	LastUsedAt time.Time `json:"fecha_ultimo_uso"`
}

// AccessTo lists the apps that have access to an account, for its owner or for staff who may read accounts.
func (s *Service) AccessTo(ctx context.Context, by actor.Actor, account uuid.UUID) ([]Access, error) {
	now := s.Clock.Now()
	if err := access.OwnerOr(ctx, s.DB.Client, by, access.ReadAccounts, account, now); err != nil {
		return nil, err
	}
	sessions, err := s.DB.SesionUsuario.Query().
		Where(sesionusuario.CuentaUsuarioID(account), sesionusuario.AplicacionIDNotNil(), session.Live(now)).WithAplicacion().All(ctx)
	if err != nil {
		return nil, err
	}
	consents, err := s.DB.Consentimiento.Query().Where(consentimiento.CuentaUsuarioID(account)).WithAplicacion().All(ctx)
	if err != nil {
		return nil, err
	}
	found := []Access{}
	add := func(app *ent.Aplicacion, scopes []string, at time.Time, sessions int) {
		if app == nil { // removed between the two reads
			return
		}
		i := slices.IndexFunc(found, func(each Access) bool { return each.ClientID == app.ID })
		if i < 0 {
			i, found = len(found), append(found, Access{ClientID: app.ID, Name: app.Nombre, ThirdParty: app.DeTerceros})
		}
		found[i].Scopes, found[i].Sessions = tidy(append(found[i].Scopes, scopes...)), found[i].Sessions+sessions
		if at.After(found[i].LastUsedAt) {
			found[i].LastUsedAt = at.UTC()
		}
	}
	for _, row := range sessions {
		add(row.Edges.Aplicacion, strings.Fields(row.Scope), *cmp.Or(row.FechaUltimoUso, &row.FechaCreacion), 1)
	}
	for _, row := range consents {
		add(row.Edges.Aplicacion, row.Scopes, row.FechaCreacion, 0)
	}
	slices.SortFunc(found, func(a, b Access) int { return b.LastUsedAt.Compare(a.LastUsedAt) })
	return found, nil
}

// Withdraw ends an app's access to the caller's account: its sessions, the codes that it has yet to use, and the consent.
func (s *Service) Withdraw(ctx context.Context, by actor.Actor, app uuid.UUID) error {
	return person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		ended, err := s.Sessions.EndInApp(ctx, tx, app, session.ReasonAppWithdrawn, math.MaxInt32, sesionusuario.CuentaUsuarioID(account.ID))
		if err != nil {
			return err
		}
		consents, err := tx.Consentimiento.Delete().Where(consentimiento.CuentaUsuarioID(account.ID), consentimiento.AplicacionID(app)).Exec(ctx)
		if err != nil {
			return err
		}
		if ended+consents == 0 {
			return fault.Say(fault.NotFound, i18n.T("Esa aplicación no tiene acceso a su cuenta", "That app has no access to your account"))
		}
		if _, err := tx.Autorizacion.Delete().Where(autorizacion.CuentaUsuarioID(account.ID), autorizacion.AplicacionID(app)).Exec(ctx); err != nil {
			return err
		}
		row, err := tx.Aplicacion.Get(ctx, app)
		if err != nil {
			return err
		}
		meta := audit.Metadata{ClientID: app, App: row.Codigo, SessionsEnded: &ended}
		return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.AppWithdrawal, Account: account, Meta: meta})
	})
}

// RemoveSince withdraws the consents given since a time by an account held by person.Lock. The caller ends its sessions.
func (s *Service) RemoveSince(ctx context.Context, tx *database.Tx, _ actor.Actor, account *ent.CuentaUsuario, since time.Time) error {
	_, err := tx.Consentimiento.Delete().Where(consentimiento.CuentaUsuarioID(account.ID), consentimiento.FechaCreacionGTE(since)).Exec(ctx)
	return err
}
