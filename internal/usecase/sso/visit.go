package sso

import (
	"context"
	"crypto/subtle"
	"encoding/base64"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/openid"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// VisitTTL is how long someone may take at the provider.
const VisitTTL = 10 * time.Minute

const ticketPurpose = "sso visit"

// Start is a request to sign in through a provider.
type Start struct {
	Tenant, Provider string
	// App is set when an app wants the tokens. Otherwise Next is the page to end on.
	App  App
	Next string
	// Again has the provider ask the person to prove who they are, even if they are signed in there.
	Again bool
}

// Departure sends a browser to a provider.
type Departure struct {
	URL string
	// Ticket must come back with the same browser and reach nobody else. State tells it from those of other tabs.
	State, Ticket string
}

// ticket is what Return needs to know of a visit.
type ticket struct {
	openid.Secrets
	Provider uuid.UUID `json:"provider"`
	Expires  time.Time `json:"expires"`
	App      App       `json:"app,omitzero"`
	Next     string    `json:"next,omitempty"`
	Again    bool      `json:"again,omitempty"`
	// Owner and Session are those of someone who is linking a provider rather than signing in.
	Owner   uuid.UUID `json:"owner,omitzero"`
	Session uuid.UUID `json:"session,omitzero"`
}

// Begin starts a sign-in.
func (s *Service) Begin(ctx context.Context, by actor.Actor, in Start) (Departure, error) {
	if err := in.App.check(s.Config.HTTP.RedirectURLs); err != nil {
		return Departure{}, err
	}
	provider, err := s.providerAt(ctx, in.Tenant, in.Provider)
	if err != nil {
		return Departure{}, err
	}
	by = by.Anonymous()
	rules, err := s.SignIn.Rules.Of(provider.Edges.Organizacion)
	if err != nil {
		return Departure{}, err
	}
	return s.depart(ctx, by, provider, ticket{App: in.App, Next: in.Next, Again: in.Again || rules.SSOAlwaysAsks})
}

func (s *Service) providerAt(ctx context.Context, tenantCode, code string) (*ent.ProveedorIdentidad, error) {
	tenant, err := policy.Tenant(ctx, s.DB.Client, tenantCode, "")
	if fault.Is(err, fault.ValidationFailed) {
		return nil, unknownProvider()
	}
	if err != nil {
		return nil, err
	}
	return findProvider(ctx, s.DB.ProveedorIdentidad.Query(), tenant.ID, code)
}

func (s *Service) depart(ctx context.Context, by actor.Actor, provider *ent.ProveedorIdentidad, visit ticket) (Departure, error) {
	if err := s.Throttle.Take(ctx, by, limit.Departure); err != nil {
		return Departure{}, err
	}
	client, err := s.client(provider)
	if err != nil {
		return Departure{}, err
	}
	visit.Secrets, visit.Provider, visit.Expires = openid.NewSecrets(), provider.ID, s.Clock.Now().Add(VisitTTL)
	address, err := client.AuthorizationURL(ctx, visit.Secrets, visit.Again)
	if err != nil {
		return Departure{}, s.providerFailed(ctx, by, provider, visit, err)
	}
	encoded, err := json.Marshal(visit)
	sealed := base64.RawURLEncoding.EncodeToString(s.Box.Seal(ticketPurpose, encoded))
	return Departure{URL: address, State: visit.State, Ticket: sealed}, err
}

// openTicket returns the visit that this browser began with this provider and this state, and whether it is still live.
func (s *Service) openTicket(back Callback, provider *ent.ProveedorIdentidad) (ticket, bool) {
	sealed, err := base64.RawURLEncoding.DecodeString(back.Ticket)
	if err != nil {
		return ticket{}, false
	}
	var visit ticket
	encoded, err := s.Box.Open(ticketPurpose, sealed)
	if err != nil || json.Unmarshal(encoded, &visit) != nil || visit.Provider != provider.ID ||
		subtle.ConstantTimeCompare([]byte(visit.State), []byte(back.State)) != 1 {
		return ticket{}, false
	}
	return visit, visit.Expires.After(s.Clock.Now())
}

func staleVisit() *fault.Error {
	return fault.Say(fault.TokenInvalid, i18n.T(
		"Este inicio de sesión venció o empezó en otro navegador. Inténtelo de nuevo",
		"This sign-in has expired or began in another browser. Try again"))
}
