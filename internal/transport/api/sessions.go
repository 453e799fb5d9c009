package api

import (
	"context"
	"strconv"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// RevokedResponse says how many sessions were ended.
type RevokedResponse struct {
	Message string `json:"message"`
	Count   int    `json:"sesiones_revocadas"`
}

type sessionPath struct {
	ID uuid.UUID `path:"id"`
}

type userSessionsInput struct {
	UserPath
	OnlyActive bool `query:"solo_activas" default:"true"`
}

func (a *API) mountSessions() {
	handle(a, route{id: "ownSessions", pattern: "GET /auth/sessions", tag: tagOwnAccount, summary: "List my sessions"}, a.ownSessions)
	handle(a, route{id: "revokeOwnSession", pattern: "DELETE /auth/sessions/{id}", tag: tagOwnAccount, summary: "End one session"}, a.revokeOwnSession)
	handle(a, route{id: "revokeOwnSessions", pattern: "DELETE /auth/sessions", tag: tagOwnAccount, summary: "Sign out everywhere"}, a.revokeOwnSessions)
	handle(a, staffRoute("accountSessions", "GET /auth/accounts/{account_id}/sessions", "List an account's sessions", access.ReadAccounts), a.accountSessions)
	handle(a, staffRoute("revokeAccountSessions", "DELETE /auth/accounts/{account_id}/sessions", "End an account's sessions", access.EndSessions), a.revokeAccountSessions)
	handle(a, a.superRoute("listUserSessions", "GET /usuarios/{usuario_id}/sesiones", "List an account's sessions"),
		func(ctx context.Context, c *call, in *userSessionsInput) (*body[report.UserSessions], error) {
			return replied(a.Reports.UserSessions(ctx, c.actor(), in.User, in.OnlyActive))
		})
}

func (a *API) ownSessions(ctx context.Context, c *call, _ *none) (*body[[]session.Info], error) {
	return replied(a.Sessions.List(ctx, c.actor(), c.identity.Account))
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

func (a *API) accountSessions(ctx context.Context, c *call, in *AccountPath) (*body[[]session.Info], error) {
	return replied(a.Sessions.List(ctx, c.actor(), in.Account))
}

func (a *API) revokeAccountSessions(ctx context.Context, c *call, in *onAccount[*ReasonRequest]) (*body[RevokedResponse], error) {
	count, err := a.Sessions.RevokeAccount(ctx, c.actor(), in.Account, in.Body.reason())
	return c.revoked(count), err
}
