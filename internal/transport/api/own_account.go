package api

import (
	"context"

	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const tagOwnAccount = "My account"

// ProfileRequest changes the fields that it holds. An empty string clears an optional one.
type ProfileRequest struct {
	Email    *string `json:"email,omitempty" doc:"Only staff with EDITAR_CUENTA can change it, and not their own. A customer uses POST /auth/me/email."`
	Name     *string `json:"nombre,omitempty"`
	Surname  *string `json:"apellido,omitempty"`
	Phone    *string `json:"telefono,omitempty"`
	DNI      *string `json:"dni,omitempty"`
	Username *string `json:"nombre_usuario,omitempty"`
}

func (a *API) mountOwnAccount() {
	handle(a, route{id: "me", pattern: "GET /auth/me", tag: tagOwnAccount, summary: "Who am I"}, a.me)
	handle(a, route{id: "ownProfile", pattern: "GET /auth/me/profile", tag: tagOwnAccount, summary: "Read my profile"}, a.ownProfile)
	handle(a, route{id: "editOwnProfile", pattern: "PATCH /auth/me/profile", tag: tagOwnAccount, summary: "Edit my profile"}, a.editOwnProfile)
}

func (a *API) me(_ context.Context, c *call, _ *none) (*body[session.Identity], error) {
	return reply(c.identity), nil
}

func (a *API) ownProfile(ctx context.Context, c *call, _ *none) (*body[person.Profile], error) {
	return replied(a.Accounts.Profile(ctx, c.actor(), c.identity.Account))
}

func (a *API) editOwnProfile(ctx context.Context, c *call, in *body[ProfileRequest]) (*body[person.Profile], error) {
	return replied(a.Accounts.EditProfile(ctx, c.actor(), c.identity.Account, account.ProfileEdit(in.Body)))
}
