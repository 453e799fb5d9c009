package httpapi

import (
	"context"
	"strconv"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/account"
	"github.com/portero-auth/portero/internal/audit"
	"github.com/portero-auth/portero/internal/i18n"
	"github.com/portero-auth/portero/internal/person"
	"github.com/portero-auth/portero/internal/session"
)

const tagOwnAccount = "My account"

// RevokedResponse says how many sessions were ended.
type RevokedResponse struct {
	Message string `json:"message"`
	Count   int    `json:"sesiones_revocadas"`
}

// ProfileRequest changes the fields that it holds. An empty string clears an optional one.
type ProfileRequest struct {
	Email    *string `json:"email,omitempty" doc:"Only staff with EDITAR_CUENTA can change it, and not their own."`
	Name     *string `json:"nombre,omitempty"`
	Surname  *string `json:"apellido,omitempty"`
	Phone    *string `json:"telefono,omitempty"`
	DNI      *string `json:"dni,omitempty"`
	Username *string `json:"nombre_usuario,omitempty"`
}

// ActivityWindow is the query of an activity list.
type ActivityWindow struct {
	Limit  int       `query:"limit" minimum:"1" maximum:"200" default:"50"`
	Before time.Time `query:"before" doc:"The fecha_evento of the last item seen, for the next page."`
}

func (w ActivityWindow) window() audit.Window { return audit.Window{Limit: w.Limit, Before: w.Before} }

type sessionPath struct {
	ID uuid.UUID `path:"id"`
}

func (a *API) mountOwnAccount() {
	handle(a, route{id: "me", pattern: "GET /auth/me", tag: tagOwnAccount, summary: "Who am I"}, a.me)
	handle(a, route{id: "ownProfile", pattern: "GET /auth/me/profile", tag: tagOwnAccount, summary: "Read my profile"}, a.ownProfile)
	handle(a, route{id: "editOwnProfile", pattern: "PATCH /auth/me/profile", tag: tagOwnAccount, summary: "Edit my profile"}, a.editOwnProfile)
	handle(a, route{id: "ownSessions", pattern: "GET /auth/sessions", tag: tagOwnAccount, summary: "List my sessions"}, a.ownSessions)
	handle(a, route{id: "revokeOwnSession", pattern: "DELETE /auth/sessions/{id}", tag: tagOwnAccount, summary: "End one session"}, a.revokeOwnSession)
	handle(a, route{id: "revokeOwnSessions", pattern: "DELETE /auth/sessions", tag: tagOwnAccount, summary: "Sign out everywhere"}, a.revokeOwnSessions)
	handle(a, route{id: "ownActivity", pattern: "GET /auth/activity", tag: tagOwnAccount, summary: "List my activity, newest first"}, a.ownActivity)
}

func (a *API) me(_ context.Context, c *call, _ *none) (*body[session.Identity], error) {
	return reply(c.identity), nil
}

func (a *API) ownProfile(ctx context.Context, c *call, _ *none) (*body[person.Profile], error) {
	profile, err := a.Accounts.Profile(ctx, c.actor(), c.identity.Account)
	return reply(profile), err
}

func (a *API) editOwnProfile(ctx context.Context, c *call, in *body[ProfileRequest]) (*body[person.Profile], error) {
	profile, err := a.Accounts.EditProfile(ctx, c.actor(), c.identity.Account, account.ProfileEdit(in.Body))
	return reply(profile), err
}

func (a *API) ownSessions(ctx context.Context, c *call, _ *none) (*body[[]session.Info], error) {
	sessions, err := a.Sessions.List(ctx, c.actor(), c.identity.Account)
	return reply(sessions), err
}

func (a *API) revokeOwnSession(ctx context.Context, c *call, in *sessionPath) (*none, error) {
	return &none{}, a.Sessions.Revoke(ctx, c.actor(), in.ID)
}

func (a *API) revokeOwnSessions(ctx context.Context, c *call, _ *none) (*body[RevokedResponse], error) {
	count, err := a.Sessions.RevokeOwn(ctx, c.actor())
	return c.revoked(count), err
}

func (c *call) revoked(count int) *body[RevokedResponse] {
	message := i18n.T("%s sesiones revocadas", "%s sessions revoked").With(strconv.Itoa(count))
	return reply(RevokedResponse{Message: message.In(c.actor().Lang), Count: count})
}

func (a *API) ownActivity(ctx context.Context, c *call, in *ActivityWindow) (*body[[]audit.Item], error) {
	items, err := a.Audit.Activity(ctx, c.actor(), c.identity.Account, in.window())
	return reply(items), err
}
