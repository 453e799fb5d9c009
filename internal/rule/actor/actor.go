// Package actor says who is calling a use case, and from where.
package actor

import (
	"net/netip"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/schema"
)

// Actor is the caller of a use case. The zero value is an anonymous caller with no rights.
type Actor struct {
	// Account and Session are set once the caller has signed in.
	Account uuid.UUID
	Session uuid.UUID
	// Ceiling is the most authority that the session may have, if an identity provider vouched for it.
	Ceiling *schema.Techo
	// Browser is the hash of the refresh token that the caller's browser holds. A new sign-in replaces that session.
	Browser string
	// Device is a random name that the caller's browser keeps, by which it is known again.
	Device string
	// OnPage is true of a request to Portero's own pages.
	OnPage bool
	// Operator is "user@host" for authctl. Whoever can open the database can do
	// anything to it, so an operator has every permission.
	Operator string
	// App is the one whose token or secret the caller holds, if any.
	App App

	IP        netip.Addr
	UserAgent string
	// Subdomain is the first label of the request's host, which may name a tenant.
	Subdomain string
	Lang      i18n.Lang
}

// App is an app that calls for a person, or for itself.
type App struct {
	ID    uuid.UUID
	Scope scope.Set
	// Machine is true when it calls for itself, with its role's authority.
	Machine bool
	// Code and Tenant are empty unless the app's row has been read.
	Code   string
	Tenant int
}

// ID is the caller's account, or its app if it is a machine.
func (a Actor) ID() uuid.UUID {
	if a.App.Machine {
		return a.App.ID
	}
	return a.Account
}

// Program names a caller that has no account, for the logs: authctl's operator, or a machine.
func (a Actor) Program() string {
	if a.App.Machine {
		return "app:" + a.App.Code
	}
	return a.Operator
}

// SignedIn reports whether the caller has proved to own an account.
func (a Actor) SignedIn() bool { return a.Account != uuid.Nil }

// Anonymous is the caller with nothing proved: where they call from, and no more.
func (a Actor) Anonymous() Actor {
	return Actor{Browser: a.Browser, Device: a.Device, OnPage: a.OnPage, IP: a.IP, UserAgent: a.UserAgent, Subdomain: a.Subdomain, Lang: a.Lang}
}

// Address is the caller's IP address, or empty when it did not come over the network.
func (a Actor) Address() string {
	if !a.IP.IsValid() {
		return ""
	}
	return a.IP.String()
}

// AccountOrNil is the caller's account, for columns that record who did something.
func (a Actor) AccountOrNil() *uuid.UUID {
	if !a.SignedIn() {
		return nil
	}
	return &a.Account
}
