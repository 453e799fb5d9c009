package api

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// AppList is every app.
type AppList struct {
	Apps []apps.App `json:"aplicaciones" nullable:"false"`
}

// AppAccessList is the apps that have access to an account.
type AppAccessList struct {
	Apps []apps.Access `json:"aplicaciones" nullable:"false"`
}

// RotateSecretRequest replaces an app's secret.
type RotateSecretRequest struct {
	OverlapHours *int `json:"solape_horas,omitempty" minimum:"0" maximum:"720" doc:"How long the old secret goes on working: 24 by default. 0 also revokes the app's own tokens."`
}

// AppPath names an app in a route's path.
type AppPath struct {
	App string `path:"app" doc:"Its code or its client_id."`
}

// onApp is a body sent to an app's path.
type onApp[T any] struct {
	AppPath
	Body T
}

type clientPath struct {
	ClientID uuid.UUID `path:"client_id"`
}

func (a *API) mountApps() {
	handle(a, staffRoute("listApps", "GET /auth/apps", "List the apps", access.Superadmin),
		func(ctx context.Context, c *call, _ *none) (*body[AppList], error) {
			found, err := a.Apps.List(ctx, c.actor())
			return reply(AppList{Apps: found}), err
		})
	handle(a, staffRoute("addApp", "POST /auth/apps", "Register an app", access.Superadmin).creating(),
		func(ctx context.Context, c *call, in *body[apps.NewApp]) (*body[apps.App], error) {
			return replied(a.Apps.Add(ctx, c.actor(), in.Body))
		})
	handle(a, staffRoute("getApp", "GET /auth/apps/{app}", "Describe an app", access.Superadmin),
		func(ctx context.Context, c *call, in *AppPath) (*body[apps.App], error) {
			return replied(a.Apps.Get(ctx, c.actor(), in.App))
		})
	handle(a, staffRoute("editApp", "PATCH /auth/apps/{app}", "Edit an app", access.Superadmin),
		func(ctx context.Context, c *call, in *onApp[apps.AppEdit]) (*body[apps.App], error) {
			return replied(a.Apps.Update(ctx, c.actor(), in.App, in.Body))
		})
	handle(a, staffRoute("rotateAppSecret", "POST /auth/apps/{app}/rotate-secret", "Give an app a new secret", access.Superadmin), a.rotateAppSecret)
	handle(a, staffRoute("removeApp", "DELETE /auth/apps/{app}", "Remove an app and end its sessions", access.Superadmin),
		func(ctx context.Context, c *call, in *AppPath) (*none, error) {
			return &none{}, a.Apps.Remove(ctx, c.actor(), in.App)
		})

	handle(a, route{id: "ownApps", pattern: "GET /auth/me/apps", tag: tagOwnAccount, summary: "List the apps that have access to my account"},
		func(ctx context.Context, c *call, _ *none) (*body[AppAccessList], error) {
			found, err := a.Apps.AccessTo(ctx, c.actor(), c.identity.Account)
			return reply(AppAccessList{Apps: found}), err
		})
	handle(a, route{id: "withdrawApp", pattern: "DELETE /auth/me/apps/{client_id}", tag: tagOwnAccount, summary: "End an app's access"},
		func(ctx context.Context, c *call, in *clientPath) (*none, error) {
			return &none{}, a.Apps.Withdraw(ctx, c.actor(), in.ClientID)
		})
}

func (a *API) rotateAppSecret(ctx context.Context, c *call, in *onApp[*RotateSecretRequest]) (*body[apps.App], error) {
	overlap := apps.DefaultOverlap
	if in.Body != nil && in.Body.OverlapHours != nil {
		overlap = time.Duration(*in.Body.OverlapHours) * time.Hour
	}
	return replied(a.Apps.RotateSecret(ctx, c.actor(), in.App, overlap))
}
