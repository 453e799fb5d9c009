package apps

import (
	"cmp"
	"context"
	"crypto/subtle"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// The grants, as they are stored.
const (
	AuthorizationCode = "authorization_code"
	RefreshToken      = "refresh_token"
	ClientCredentials = "client_credentials"
	DeviceCode        = "device_code"
)

// DeviceGrantType is DeviceCode as the protocol spells it.
const DeviceGrantType = "urn:ietf:params:oauth:grant-type:device_code"

// Grants lists what an app can be given.
func Grants() []string {
	return []string{AuthorizationCode, RefreshToken, ClientCredentials, DeviceCode}
}

// MachineTokenTTL is how long an app's own token lasts.
const MachineTokenTTL = 15 * time.Minute

// Client is an app's row, and the rules that follow from it. It stays among the use cases.
type Client struct {
	*ent.Aplicacion
	// Audience is that of its access tokens.
	Audience string
}

// ErrUnknown means that a client_id names no app.
var ErrUnknown = errors.New("no such app")

// Client returns an app by its id, or ErrUnknown.
func (s *Service) Client(ctx context.Context, id uuid.UUID) (Client, error) {
	row, err := s.Rows.ByID(ctx, id)
	if err != nil || row == nil {
		return Client{}, cmp.Or(err, ErrUnknown)
	}
	audience := cmp.Or(row.Audiencia, s.Audience)
	if row.DeTerceros && audience == s.Audience {
		audience = row.ID.String() // the operator's own services must not take a third party's token
	}
	return Client{Aplicacion: row, Audience: audience}, nil
}

// ClientOf returns the app whose own token this is, if the token has not been revoked.
func (s *Service) ClientOf(ctx context.Context, claims token.Access) (Client, error) {
	client, err := s.Client(ctx, claims.App)
	switch {
	case errors.Is(err, ErrUnknown), err == nil && client.SesionServicio != claims.Session:
		return Client{}, fault.New(fault.SessionInvalid)
	case err == nil && client.Suspended():
		return Client{}, policy.TenantSuspended()
	}
	return client, err
}

// Machine is ClientOf for a way in, which needs the app as an actor.
func (s *Service) Machine(ctx context.Context, claims token.Access) (actor.App, error) {
	client, err := s.ClientOf(ctx, claims)
	if err != nil {
		return actor.App{}, err
	}
	caller := client.Caller()
	caller.Machine, caller.Scope = true, claims.Scope
	return caller, nil
}

// Entitlements are those of the app's own tokens. Without an active role it has none.
func (c Client) Entitlements() token.Entitlements {
	if authority := access.OfApp(c.Aplicacion); authority.Roles != nil {
		return authority.Entitlements()
	}
	return token.Entitlements{}
}

// Caller names the app to the audit log.
func (c Client) Caller() actor.App {
	return actor.App{ID: c.ID, Code: c.Codigo, Tenant: *cmp.Or(c.OrganizacionID, new(0))}
}

// Holder names the app to its sessions.
func (c Client) Holder() session.App {
	return session.App{ID: c.ID, Audience: c.Audience, Confidential: !c.EsPublica}
}

// Has reports whether the app was given a grant.
func (c Client) Has(grant string) bool { return slices.Contains(c.Grants, grant) }

// Suspended reports whether the app's tenant is.
func (c Client) Suspended() bool { return policy.Suspended(c.Edges.Organizacion.EstadoSuscripcion) }

// Reaches reports whether a tenant is the app's, or the app serves them all.
func (c Client) Reaches(tenant int) bool {
	return c.OrganizacionID == nil || *c.OrganizacionID == tenant
}

// Serves reports whether an account may sign in to the app.
func (c Client) Serves(account *ent.CuentaUsuario) bool {
	return c.Reaches(account.OrganizacionID) && (c.TipoUsuario == "" || string(c.TipoUsuario) == string(account.TipoUsuario))
}

// Allowed is what the app may ask of a person.
func (c Client) Allowed() scope.Set { return scope.Standard.With(c.Scopes...) }

// Proves reports whether a secret is the app's, or the one before it within their overlap. A public app has none.
func (c Client) Proves(secret string, now time.Time) bool {
	if c.EsPublica {
		return secret == ""
	}
	matches := func(stored string) bool {
		return subtle.ConstantTimeCompare([]byte(token.Hash(secret)), []byte(stored)) == 1
	}
	return matches(c.SecretoHash) || c.SecretoAnteriorHasta != nil && now.Before(*c.SecretoAnteriorHasta) && matches(c.SecretoAnteriorHash)
}
