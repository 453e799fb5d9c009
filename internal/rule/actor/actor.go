// Package actor says who is calling a use case, and from where.
package actor

import (
	"net/netip"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/i18n"
)

// Actor is the caller of a use case. The zero value is an anonymous caller with no rights.
type Actor struct {
	// Account and Session are set once the caller has signed in.
	Account uuid.UUID
	Session uuid.UUID
	// Operator is "user@host" for authctl. Whoever can open the database can do
	// anything to it, so an operator has every permission.
	Operator string

	IP        netip.Addr
	UserAgent string
	// Subdomain is the first label of the request's host, which may name a tenant.
	Subdomain string
	Lang      i18n.Lang
}

// SignedIn reports whether the caller has proved to own an account.
func (a Actor) SignedIn() bool { return a.Account != uuid.Nil }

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
