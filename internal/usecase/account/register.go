package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/webhook"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// Registration is a customer's request for an account.
type Registration struct {
	person.Profile
	Password string
	// Tenant is a code. Without one, the request's subdomain decides.
	Tenant string
}

// Registrant is whoever chose a new account's password. It stops naming them once that password is replaced or dropped.
type Registrant struct {
	Account uuid.UUID `json:"account"`
	Version int32     `json:"version"`
}

// Register creates a customer's account and mails the link that verifies it.
func (s *Service) Register(ctx context.Context, by actor.Actor, in Registration) (Registrant, error) {
	var problems fault.Fields
	in.Check(&problems)
	in.RequireNames(&problems)
	if err := checkWithPassword(problems, "password", in.Password); err != nil {
		return Registrant{}, err
	}
	if err := s.Throttle.Take(ctx, by, limit.Registration); err != nil {
		return Registrant{}, err
	}
	tenant, err := policy.Tenant(ctx, s.DB.Client, in.Tenant, by.Subdomain)
	if err != nil {
		return Registrant{}, err
	}
	if policy.Suspended(tenant.EstadoSuscripcion) {
		return Registrant{}, policy.TenantSuspended()
	}
	registrant, err := s.register(ctx, by, in, tenant)
	if refusal, ok := fault.As(err); ok && refusal.Code == fault.EmailAlreadyExists {
		entry := audit.Entry{Type: audit.Registration, Attempted: in.Email, Tenant: tenant.ID}
		return Registrant{}, s.DB.Tx(ctx, func(tx *database.Tx) error {
			if err := s.Dispute(ctx, tx, in.Email); err != nil {
				return err
			}
			return s.Audit.Refuse(ctx, tx, by, entry, refusal)
		})
	}
	return registrant, err
}

func (s *Service) register(ctx context.Context, by actor.Actor, in Registration, tenant *ent.Organizacion) (registrant Registrant, err error) {
	// Asked before hashing too, so that a duplicate costs no hash.
	if err := person.CheckFree(ctx, s.DB.Client, tenant.ID, in.Profile, uuid.Nil, s.Clock.Now()); err != nil {
		return registrant, err
	}
	// Registering takes no mailbox, so a thief could stand in the way of an undo that sync has yet to bring.
	if left, err := s.Links.LeftElsewhere(ctx, s.DB.Client, in.Email); err != nil {
		return registrant, err
	} else if left {
		return registrant, fault.New(fault.EmailAlreadyExists)
	}
	if err := s.refuseGuessable(ctx, by, "password", in.Password, in.Profile, tenant); err != nil {
		return registrant, err
	}
	hash, err := s.Hasher.Hash(ctx, in.Password)
	if err != nil {
		return registrant, err
	}
	err = s.DB.Tx(ctx, func(tx *database.Tx) error {
		account, err := s.Create(ctx, tx, by, person.New{Profile: in.Profile, Tenant: tenant, PasswordHash: hash, Lang: by.Lang, Unproved: true})
		if err != nil {
			return err
		}
		registrant = registrantOf(account)
		return s.Links.Send(ctx, tx, by, account, mail.Verify)
	})
	return registrant, err
}

func registrantOf(account *ent.CuentaUsuario) Registrant {
	return Registrant{Account: account.ID, Version: account.VersionCredencial}
}

// Dispute notes that a second person has laid claim to an email, if it is still unverified.
// Nothing tells which of the two owns it, so MarkVerified will keep neither's password.
func (s *Service) Dispute(ctx context.Context, tx *database.Tx, email string) error {
	return tx.CuentaUsuario.Update().
		Where(person.WithEmail(email), cuentausuario.EmailVerificado(false), cuentausuario.EmailDisputado(false)).
		SetEmailDisputado(true).Exec(ctx)
}

// Create makes an account in tx, with its audit row and its event. The caller has authorised it.
func (s *Service) Create(ctx context.Context, tx *database.Tx, by actor.Actor, in person.New) (*ent.CuentaUsuario, error) {
	account, err := person.Create(ctx, tx, in, s.Clock.Now())
	if err != nil {
		return nil, err
	}
	kind := audit.Registration
	if in.Employee {
		kind = audit.EmployeeCreation
	}
	if err := s.Audit.Record(ctx, tx, by, audit.Entry{Type: kind, Account: account}); err != nil {
		return nil, err
	}
	return account, s.Events.Publish(ctx, tx, account.ID, CreatedEvent(account))
}

// CreatedEvent is the event that announces a new account.
func CreatedEvent(account *ent.CuentaUsuario) webhook.Event {
	if account.EmpleadoID != nil {
		return webhook.EmployeeCreated{AccountID: account.ID, EmployeeID: *account.EmpleadoID, Email: account.Email}
	}
	return webhook.CustomerCreated{AccountID: account.ID, CustomerID: *account.ClienteID, Email: account.Email}
}

// checkWithPassword names everything wrong with an input that holds a new password. It is
// WeakPassword only when the password is all that is wrong.
func checkWithPassword(problems fault.Fields, field, plain string) error {
	err := password.Check(field, plain)
	if len(problems) == 0 {
		return err
	}
	if weak, ok := fault.As(err); ok {
		problems.Add(weak.Details...)
	}
	return problems.Err()
}
