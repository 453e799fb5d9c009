package api

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/rule/actor"
)

// authenticate accepts the call's access token. An app's must have the route's scope.
func (a *API) authenticate(ctx context.Context, c *call) (err error) {
	if c.claims, err = a.Keyring.Verify(ctx, c.bearer()); err != nil {
		return err
	}
	if c.claims.Machine {
		if c.info.Actor.App, err = a.Apps.Machine(ctx, c.claims); err == nil && !c.staff && !c.machines {
			err = fault.Say(fault.Forbidden, i18n.T("Esta ruta es de una persona, y el token es de una máquina", "This route is a person's, and the token is a machine's"))
		}
		return err
	}
	if c.identity, err = a.Sessions.Identify(ctx, c.claims); err != nil {
		return err
	}
	c.info.SignedIn(c.identity)
	c.info.Actor.App = actor.App{ID: c.claims.App, Scope: c.claims.Scope}
	needed := scope.Account
	if c.staff {
		needed = scope.Admin
	}
	if c.claims.App != uuid.Nil && !c.claims.Scope.Has(needed) {
		return fault.Say(fault.Forbidden, i18n.T("El token de la aplicación no tiene el scope %s", "The app's token lacks the scope %s").With(needed))
	}
	return nil
}
