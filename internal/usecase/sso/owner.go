package sso

import (
	"context"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/openid"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
)

// Connection is one of a tenant's providers, and whether an account is linked to it.
type Connection struct {
	Code     string     `json:"codigo"`
	Name     string     `json:"nombre"`
	Linked   bool       `json:"vinculado"`
	Email    string     `json:"email,omitempty" doc:"The person's email at the provider."`
	LinkedAt *time.Time `json:"fecha_vinculacion,omitempty"`
}

// Connections are an account's ways to sign in.
type Connections struct {
	HasPassword bool         `json:"tiene_password"`
	Providers   []Connection `json:"proveedores" nullable:"false"`
}

// Connections returns the caller's.
func (s *Service) Connections(ctx context.Context, by actor.Actor) (Connections, error) {
	account, err := s.owner(ctx, by)
	if err != nil {
		return Connections{}, err
	}
	providers, err := s.providersOf(account.OrganizacionID).All(ctx)
	if err != nil {
		return Connections{}, err
	}
	identities, err := s.DB.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioID(account.ID)).All(ctx)
	found := Connections{HasPassword: account.PasswordHash != password.None, Providers: make([]Connection, len(providers))}
	for i, provider := range providers {
		connection := Connection{Code: provider.Codigo, Name: provider.Nombre}
		for _, identity := range identities {
			if identity.ProveedorID == provider.ID {
				connection.Linked, connection.Email, connection.LinkedAt = true, identity.Email, new(identity.FechaCreacion.UTC())
			}
		}
		found.Providers[i] = connection
	}
	return found, err
}

func (s *Service) owner(ctx context.Context, by actor.Actor) (*ent.CuentaUsuario, error) {
	if !by.SignedIn() {
		return nil, fault.New(fault.Unauthenticated)
	}
	return person.Get(ctx, s.DB.Client, by.Account)
}

// BeginLink starts to link one of their tenant's providers to the caller's account. It asks for
// the password, or else a fresh sign-in: a borrowed session must not be able to add a way in that outlasts it.
func (s *Service) BeginLink(ctx context.Context, by actor.Actor, code, plain string) (Departure, error) {
	account, err := s.owner(ctx, by)
	if err != nil {
		return Departure{}, err
	}
	provider, err := findProvider(ctx, s.DB.ProveedorIdentidad.Query(), account.OrganizacionID, code)
	if err != nil {
		return Departure{}, err
	}
	if _, err := s.Sessions.ConfirmOwner(ctx, by, plain, audit.SSOLink); err != nil {
		return Departure{}, err
	}
	return s.depart(ctx, by, provider, ticket{Owner: by.Account, Session: by.Session})
}

// linkOwner ends what BeginLink began. The email plays no part: the owner has proved both sides.
func (s *Service) linkOwner(ctx context.Context, tx *database.Tx, by actor.Actor, provider *ent.ProveedorIdentidad, vouched openid.Person) error {
	e := &entrance{Service: s, tx: tx, by: by, provider: provider, vouched: vouched, attempt: entryFor(audit.SSOLink, provider, nil)}
	if err := e.hold(ctx, by.Account); err != nil {
		return err
	}
	if err := s.Sessions.RequireLive(ctx, tx, by); fault.Is(err, fault.SessionInvalid) {
		return e.refuse(ctx, "", fault.New(fault.SessionInvalid))
	} else if err != nil {
		return err
	}
	if err := e.checkDomain(ctx); err != nil {
		return err
	}
	switch identity, err := e.knownIdentity(ctx); {
	case err != nil:
		return err
	case identity != nil && identity.CuentaUsuarioID == by.Account:
		return e.noteUse(ctx, identity)
	case identity != nil:
		return e.refuse(ctx, "Sujeto vinculado a otra cuenta", e.say(fault.Conflict,
			"Ese usuario de %s ya está vinculado a otra cuenta", "That %s user is already linked to another account"))
	}
	if err := e.link(ctx); err != nil {
		return err
	}
	return e.tellOwner(ctx)
}
