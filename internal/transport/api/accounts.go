package api

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/report"
)

type usersInput struct {
	Tenant int `query:"cliente_id" minimum:"1"`
	report.UserFilter
}

type tenantUsersInput struct {
	TenantPath
	report.UserFilter
}

type userInput struct {
	UserPath
	EvenDeleted bool `query:"incluir_eliminados"`
}

func (a *API) mountAccountLists() {
	handle(a, a.superRoute("listUsers", "GET /usuarios", "List accounts"),
		func(ctx context.Context, c *call, in *usersInput) (*body[report.UserPage], error) {
			return replied(a.Reports.Users(ctx, c.actor(), in.Tenant, in.UserFilter))
		})
	handle(a, a.superRoute("listTenantUsers", "GET /clientes/{cliente_id}/usuarios", "List a tenant's accounts"),
		func(ctx context.Context, c *call, in *tenantUsersInput) (*body[report.UserPage], error) {
			return replied(a.Reports.Users(ctx, c.actor(), in.Tenant, in.UserFilter))
		})
	handle(a, a.superRoute("getUser", "GET /usuarios/{usuario_id}", "Describe an account"),
		func(ctx context.Context, c *call, in *userInput) (*body[report.User], error) {
			return replied(a.Reports.User(ctx, c.actor(), in.User, in.EvenDeleted))
		})
}

func (a *API) mountAccounts() {
	handle(a, staffRoute("unlock", "POST /auth/unlock/{account_id}", "Lift a lock or a block", access.UnlockAccounts),
		accountAct(a.Accounts.Unlock, "Cuenta desbloqueada", "Account unlocked"))
	handle(a, staffRoute("block", "POST /auth/block/{account_id}", "Block an account and end its sessions", access.BlockAccounts), a.block)
	handle(a, staffRoute("activate", "POST /auth/activate/{account_id}", "Activate an account", access.DeactivateAccounts),
		accountAct(a.Accounts.Activate, "Cuenta activada", "Account activated"))
	handle(a, staffRoute("deactivate", "POST /auth/deactivate/{account_id}", "Deactivate an account and end its sessions", access.DeactivateAccounts),
		accountAct(a.Accounts.Deactivate, "Cuenta desactivada", "Account deactivated"))

	const path = "/auth/accounts/{account_id}"
	handle(a, staffRoute("deleteAccount", "DELETE "+path, "Deactivate an account and hide it from lists", access.DeactivateAccounts),
		accountAct(a.Accounts.Delete, "Cuenta eliminada", "Account deleted"))
	handle(a, staffRoute("restoreAccount", "POST "+path+"/restore", "Bring a deleted account back", access.DeactivateAccounts),
		accountAct(a.Accounts.Restore, "Cuenta restaurada", "Account restored"))
	handle(a, staffRoute("sendVerification", "POST "+path+"/resend-verification", "Mail an account a new verification link", access.UnlockAccounts),
		accountAct(a.Accounts.SendVerification, "Verificación enviada", "Verification sent"))
	handle(a, staffRoute("sendReset", "POST "+path+"/send-reset", "Mail an account a link to reset its password", access.UnlockAccounts),
		accountAct(a.Accounts.SendReset, "Enlace enviado", "Link sent"))
	handle(a, staffRoute("verifyAccount", "POST "+path+"/verify", "Mark an account's email as verified", access.EditAccounts),
		accountAct(a.Accounts.Verify, "Email verificado", "Email verified"))
	handle(a, staffRoute("accountProfile", "GET "+path+"/profile", "Read an account's profile", access.ReadAccounts), a.accountProfile)
	handle(a, staffRoute("editAccountProfile", "PATCH "+path+"/profile", "Edit an account's profile", access.EditAccounts), a.editAccountProfile)
}

// accountAct is the handler of a use case that takes an account and returns nothing.
func accountAct(
	act func(context.Context, actor.Actor, uuid.UUID) error, spanish, english string,
) func(context.Context, *call, *AccountPath) (*body[Message], error) {
	return func(ctx context.Context, c *call, in *AccountPath) (*body[Message], error) {
		return c.say(spanish, english), act(ctx, c.actor(), in.Account)
	}
}

func (a *API) block(ctx context.Context, c *call, in *onAccount[*ReasonRequest]) (*body[Message], error) {
	return c.say("Cuenta bloqueada", "Account blocked"), a.Accounts.Block(ctx, c.actor(), in.Account, in.Body.reason())
}

func (a *API) accountProfile(ctx context.Context, c *call, in *AccountPath) (*body[person.Profile], error) {
	profile, err := a.Accounts.Profile(ctx, c.actor(), in.Account)
	return reply(profile), err
}

func (a *API) editAccountProfile(ctx context.Context, c *call, in *onAccount[ProfileRequest]) (*body[person.Profile], error) {
	profile, err := a.Accounts.EditProfile(ctx, c.actor(), in.Account, account.ProfileEdit(in.Body))
	return reply(profile), err
}
