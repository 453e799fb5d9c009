package httpapi

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/access"
	"github.com/portero-auth/portero/internal/account"
	"github.com/portero-auth/portero/internal/actor"
	"github.com/portero-auth/portero/internal/audit"
	"github.com/portero-auth/portero/internal/i18n"
	"github.com/portero-auth/portero/internal/person"
	"github.com/portero-auth/portero/internal/session"
)

const tagAdministration = "Administration"

// EmployeeRequest asks for an employee's account.
type EmployeeRequest struct {
	EmployeeID        *uuid.UUID `json:"empleado_id,omitempty" doc:"An existing employee. Without it, nombre and apellido make a new one."`
	Email             string     `json:"email"`
	TemporaryPassword string     `json:"temporary_password,omitempty" doc:"Without it, one is made up and returned once."`
	Name              string     `json:"nombre,omitempty"`
	Surname           string     `json:"apellido,omitempty"`
	Phone             string     `json:"telefono,omitempty"`
	DNI               string     `json:"dni,omitempty"`
	Username          string     `json:"nombre_usuario,omitempty"`
	Tenant            string     `json:"organizacion,omitempty"`
	Role              string     `json:"rol,omitempty" doc:"A role's code. Needs GESTIONAR_ROLES."`
}

// EmployeeResponse is the new account.
type EmployeeResponse struct {
	account.Employee
	Message string `json:"message"`
}

// ReasonRequest says why, for the audit log.
type ReasonRequest struct {
	Reason string `json:"reason,omitempty"`
}

func (r *ReasonRequest) reason() string {
	if r == nil {
		return ""
	}
	return r.Reason
}

// AccountPath names an account in a route's path.
type AccountPath struct {
	Account uuid.UUID `path:"account_id"`
}

// onAccount is a body sent to an account's path.
type onAccount[T any] struct {
	AccountPath
	Body T
}

type accountActivityInput struct {
	AccountPath
	ActivityWindow
}

func staffRoute(id, pattern, summary string, permission access.Permission) route {
	return route{id: id, pattern: pattern, tag: tagAdministration, summary: summary, details: "Needs " + string(permission) + "."}
}

func (a *API) mountAdministration() {
	employees := staffRoute("createEmployee", "POST /auth/employees", "Create an employee's account", access.CreateEmployees)
	employees.status = http.StatusCreated
	handle(a, employees, a.createEmployee)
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
	handle(a, staffRoute("accountProfile", "GET "+path+"/profile", "Read an account's profile", access.ReadAccounts), a.accountProfile)
	handle(a, staffRoute("editAccountProfile", "PATCH "+path+"/profile", "Edit an account's profile", access.EditAccounts), a.editAccountProfile)
	handle(a, staffRoute("accountSessions", "GET "+path+"/sessions", "List an account's sessions", access.ReadAccounts), a.accountSessions)
	handle(a, staffRoute("revokeAccountSessions", "DELETE "+path+"/sessions", "End an account's sessions", access.EndSessions), a.revokeAccountSessions)
	handle(a, staffRoute("accountActivity", "GET "+path+"/activity", "List an account's activity", access.ReadAccounts), a.accountActivity)
}

// accountAct is the handler of a use case that takes an account and returns nothing.
func accountAct(
	act func(context.Context, actor.Actor, uuid.UUID) error, spanish, english string,
) func(context.Context, *call, *AccountPath) (*body[Message], error) {
	return func(ctx context.Context, c *call, in *AccountPath) (*body[Message], error) {
		return c.say(spanish, english), act(ctx, c.actor(), in.Account)
	}
}

func (a *API) createEmployee(ctx context.Context, c *call, in *body[EmployeeRequest]) (*body[EmployeeResponse], error) {
	form := in.Body
	employee := account.NewEmployee{
		Profile: person.Profile{
			Email: form.Email, Name: form.Name, Surname: form.Surname, Phone: form.Phone, DNI: form.DNI, Username: form.Username,
		},
		TemporaryPassword: form.TemporaryPassword, Tenant: form.Tenant, Role: form.Role,
	}
	if form.EmployeeID != nil {
		employee.EmployeeID = *form.EmployeeID
	}
	created, err := a.Accounts.CreateEmployee(ctx, c.actor(), employee)
	message := i18n.T("Cuenta de empleado creada", "Employee account created")
	return reply(EmployeeResponse{Employee: created, Message: message.In(c.actor().Lang)}), err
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

func (a *API) accountSessions(ctx context.Context, c *call, in *AccountPath) (*body[[]session.Info], error) {
	sessions, err := a.Sessions.List(ctx, c.actor(), in.Account)
	return reply(sessions), err
}

func (a *API) revokeAccountSessions(ctx context.Context, c *call, in *onAccount[*ReasonRequest]) (*body[RevokedResponse], error) {
	count, err := a.Sessions.RevokeAccount(ctx, c.actor(), in.Account, in.Body.reason())
	return c.revoked(count), err
}

func (a *API) accountActivity(ctx context.Context, c *call, in *accountActivityInput) (*body[[]audit.Item], error) {
	items, err := a.Audit.Activity(ctx, c.actor(), in.Account, in.window())
	return reply(items), err
}
