// Package apps keeps the apps that hand their sign-in to Portero, and what each person has allowed them.
// An app is an OAuth client; package oidc speaks the protocol with it.
package apps

import (
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/aplicacion"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/backchannel"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Service holds the use cases of apps.
type Service struct {
	DB       *database.DB
	Rows     *query.Apps
	Clock    clock.Clock
	Audit    *audit.Log
	Sessions *session.Service
	Logouts  *backchannel.Notifier
	// Audience is AUTH_AUDIENCE.
	Audience string
}

// App is an app as its administrators see it.
type App struct {
	ClientID uuid.UUID `json:"client_id"`
	Secret   string    `json:"client_secret,omitempty" doc:"Shown once, when it is made."`
	Code     string    `json:"codigo"`
	Name     string    `json:"nombre"`
	Tenant   string    `json:"organizacion" doc:"A tenant's code, or empty if it serves them all."`
	UserType string    `json:"tipo_usuario" doc:"CLIENTE or EMPLEADO, or empty if it serves both."`

	Public     bool `json:"es_publica"`
	ThirdParty bool `json:"de_terceros"`
	NoPKCE     bool `json:"sin_pkce"`

	RedirectURIs   []string `json:"redirect_uris" nullable:"false"`
	PostLogoutURIs []string `json:"post_logout_uris" nullable:"false"`
	BackchannelURI string   `json:"backchannel_logout_uri"`
	Grants         []string `json:"grants" nullable:"false"`
	Scopes         []string `json:"scopes" nullable:"false" doc:"Those that it may ask for beside the standard ones."`
	Audience       string   `json:"audiencia" doc:"Empty for the default."`
	Role           string   `json:"rol" doc:"The code of the role that its own tokens have."`

	OldSecretUntil *time.Time `json:"secreto_anterior_hasta" doc:"When the secret before the last rotation stops working, if it still works."`
	CreatedAt      time.Time  `json:"fecha_creacion"`
}

// List returns every app, to a superadmin.
func (s *Service) List(ctx context.Context, by actor.Actor) ([]App, error) {
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return nil, err
	}
	rows, err := s.DB.Aplicacion.Query().WithOrganizacion().WithRol().Order(aplicacion.ByCodigo()).All(ctx)
	found := make([]App, len(rows))
	for i, row := range rows {
		found[i] = s.describe(row)
	}
	return found, err
}

// Get returns the app with this code or client_id, to a superadmin.
func (s *Service) Get(ctx context.Context, by actor.Actor, name string) (App, error) {
	if err := access.RequireSuper(ctx, s.DB.Client, by, s.Clock.Now()); err != nil {
		return App{}, err
	}
	row, err := find(ctx, s.DB.Aplicacion.Query(), name)
	if err != nil {
		return App{}, err
	}
	return s.describe(row), nil
}

func find(ctx context.Context, query *ent.AplicacionQuery, name string) (*ent.Aplicacion, error) {
	name = strings.ToLower(text.Clean(name, maxName))
	named := aplicacion.Codigo(name)
	if id, err := uuid.Parse(name); err == nil {
		named = aplicacion.ID(id)
	}
	row, err := query.Where(named).WithOrganizacion().WithRol().Only(ctx)
	if ent.IsNotFound(err) {
		return nil, fault.Say(fault.NotFound, i18n.T("No existe la aplicación %s", "There is no app %s").With(name))
	}
	return row, err
}

func (s *Service) describe(row *ent.Aplicacion) App {
	app := App{
		ClientID: row.ID, Code: row.Codigo, Name: row.Nombre, UserType: string(row.TipoUsuario),
		Public: row.EsPublica, ThirdParty: row.DeTerceros, NoPKCE: row.SinPkce,
		RedirectURIs: row.RedirectUris, PostLogoutURIs: row.PostLogoutUris, BackchannelURI: row.BackchannelLogoutURI,
		Grants: row.Grants, Scopes: row.Scopes, Audience: row.Audiencia, CreatedAt: row.FechaCreacion.UTC(),
	}
	if tenant := row.Edges.Organizacion; tenant != nil {
		app.Tenant = tenant.Codigo
	}
	if role := row.Edges.Rol; role != nil {
		app.Role = role.CodigoRol
	}
	if until := row.SecretoAnteriorHasta; until != nil && until.After(s.Clock.Now()) {
		app.OldSecretUntil = new(until.UTC())
	}
	return app
}
