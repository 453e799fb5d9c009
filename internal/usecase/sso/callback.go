package sso

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/openid"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
)

// Callback is what a browser brings back from a provider.
type Callback struct {
	Tenant, Provider string
	// State, and Code or Error, are the provider's answer.
	State, Code, Error string
	// Ticket is the Departure's, as this browser kept it.
	Ticket string
}

// Arrival is how a visit ended. With an error it still says where the visit began, if that is known.
type Arrival struct {
	App  App
	Next string
	// Linking says that a signed-in owner was adding the provider to their account.
	Linking bool
	// Code is the one-time code of a sign-in, for Exchange.
	Code string
}

// Return ends a visit to a provider.
func (s *Service) Return(ctx context.Context, by actor.Actor, back Callback) (Arrival, error) {
	provider, err := s.providerAt(ctx, back.Tenant, back.Provider)
	if err != nil {
		return Arrival{}, err
	}
	visit, valid := s.openTicket(back, provider)
	arrival := Arrival{App: visit.App, Next: visit.Next, Linking: visit.Owner != uuid.Nil}
	by.Account, by.Session = visit.Owner, visit.Session
	if err := s.Throttle.Take(ctx, by, limit.SignIn); err != nil {
		return arrival, err
	}
	if !valid {
		return arrival, s.refuseVisit(ctx, by, provider, visit, "Estado inválido o vencido", staleVisit())
	}
	vouched, err := s.ask(ctx, by, provider, visit, back)
	if err != nil {
		return arrival, err
	}
	settle := func(tx *database.Tx) (err error) {
		if arrival.Linking {
			return s.linkOwner(ctx, tx, by, provider, vouched)
		}
		arrival.Code, err = s.admit(ctx, tx, by, provider, vouched, visit.App)
		return err
	}
	// The loser of two first sign-ins at once finds, the second time, what the winner made.
	if err = s.DB.Tx(ctx, settle); errors.Is(err, errRaced) {
		err = s.DB.Tx(ctx, settle)
	}
	return arrival, err
}

// ask turns the provider's answer into the person whom it vouches for.
func (s *Service) ask(ctx context.Context, by actor.Actor, provider *ent.ProveedorIdentidad, visit ticket, back Callback) (openid.Person, error) {
	switch {
	case back.Error == "access_denied":
		refusal := fault.Say(fault.Forbidden, i18n.T(
			"El inicio de sesión con %s fue cancelado o rechazado", "Signing in with %s was cancelled or refused").With(provider.Nombre))
		return openid.Person{}, s.refuseVisit(ctx, by, provider, visit, "Cancelado en el proveedor", refusal)
	case back.Error != "" || back.Code == "":
		return openid.Person{}, s.providerFailed(ctx, by, provider, visit, errors.New("it sent no code: "+text.Clean(back.Error, 60)))
	}
	client, err := s.client(provider)
	if err != nil {
		return openid.Person{}, err
	}
	vouched, err := client.Redeem(ctx, back.Code, visit.Secrets, s.Clock.Now())
	if began := visit.Expires.Add(-VisitTTL); err == nil && visit.Again && vouched.ProvedBefore(began) {
		err = errors.New("it did not sign the person in again, as max_age=0 asks")
	}
	if err != nil {
		return vouched, s.providerFailed(ctx, by, provider, visit, err)
	}
	return vouched, nil
}

// providerFailed tells the operator what went wrong, and the person only whose fault it was.
func (s *Service) providerFailed(ctx context.Context, by actor.Actor, provider *ent.ProveedorIdentidad, visit ticket, cause error) error {
	s.Log.WarnContext(ctx, "a sign-in provider failed",
		"tenant", provider.Edges.Organizacion.Codigo, "provider", provider.Codigo, "error", text.Clean(cause.Error(), 500))
	refusal := fault.Say(fault.Unavailable, i18n.T(
		"%s no responde o dio una respuesta inválida. No se cambió nada. Inténtelo más tarde o entre de otra forma",
		"%s is not answering, or gave an invalid answer. Nothing was changed. Try again later, or sign in another way").With(provider.Nombre))
	return s.refuseVisit(ctx, by, provider, visit, "Proveedor: "+cause.Error(), refusal)
}

// refuseVisit records a visit that ended before anyone was identified.
func (s *Service) refuseVisit(
	ctx context.Context, by actor.Actor, provider *ent.ProveedorIdentidad, visit ticket, cause string, refusal *fault.Error,
) error {
	return s.DB.Tx(ctx, func(tx *database.Tx) (err error) {
		entry := entryFor(audit.SSOLogin, provider, nil)
		if visit.Owner != uuid.Nil {
			entry.Type = audit.SSOLink
			if entry.Account, err = tx.CuentaUsuario.Get(ctx, visit.Owner); ent.MaskNotFound(err) != nil {
				return err
			}
		}
		entry.Cause = cause
		return s.Judge.Refuse(ctx, tx, by, entry, refusal)
	})
}

func entryFor(kind audit.Type, provider *ent.ProveedorIdentidad, account *ent.CuentaUsuario) audit.Entry {
	return audit.Entry{Type: kind, Account: account, Tenant: provider.OrganizacionID, Meta: audit.Metadata{Provider: provider.Codigo}}
}
