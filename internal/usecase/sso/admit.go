package sso

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/openid"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const reasonClaimed = "Cuenta sin verificar reclamada por SSO"

// entrance is one person's way from a provider to an account, within one transaction.
type entrance struct {
	*Service
	tx       *database.Tx
	by       actor.Actor
	provider *ent.ProveedorIdentidad
	vouched  openid.Person
	attempt  audit.Entry
}

// admit finds, links or creates the account of someone whom a provider vouched for, and returns their one-time code.
func (s *Service) admit(
	ctx context.Context, tx *database.Tx, by actor.Actor, provider *ent.ProveedorIdentidad, vouched openid.Person, app App,
) (string, error) {
	e := &entrance{Service: s, tx: tx, by: by, provider: provider, vouched: vouched, attempt: entryFor(audit.SSOLogin, provider, nil)}
	e.attempt.Attempted = vouched.Email
	if err := e.identify(ctx); err != nil {
		return "", err
	}
	progress := challenge.Progress{Methods: []string{session.MethodProvider}, Provider: provider.Codigo, At: vouched.AuthTime, Binding: app.Challenge}
	return challenge.Issue(ctx, tx, e.attempt.Account, challenge.SSOCode, progress, s.Clock.Now())
}

func (e *entrance) refuse(ctx context.Context, cause string, refusal *fault.Error) error {
	e.attempt.Cause = cause
	return e.Judge.Refuse(ctx, e.tx, e.by, e.attempt, refusal)
}

func (e *entrance) say(code fault.Code, spanish, english string) *fault.Error {
	return fault.Say(code, i18n.T(spanish, english).With(e.provider.Nombre))
}

func (e *entrance) identify(ctx context.Context) error {
	if err := e.checkDomain(ctx); err != nil {
		return err
	}
	identity, err := e.knownIdentity(ctx)
	if err != nil {
		return err
	}
	if identity != nil {
		if err := e.hold(ctx, identity.CuentaUsuarioID); err != nil {
			return err
		}
		return e.noteUse(ctx, identity)
	}

	// Before the email is looked up: what is said next is for its owner alone.
	if !e.vouched.Verified {
		return e.refuse(ctx, "Email no verificado por el proveedor", e.say(fault.EmailNotVerified,
			"%s no confirmó su email. Entre con su contraseña, o regístrese, y vincule el proveedor desde su cuenta",
			"%s did not confirm your email. Sign in with your password, or register, and link the provider from your account"))
	}
	existing, err := e.tx.CuentaUsuario.Query().Where(person.WithEmail(e.vouched.Email)).Only(ctx)
	switch {
	case ent.IsNotFound(err):
		return e.createCustomer(ctx)
	case err != nil:
		return err
	case existing.OrganizacionID != e.provider.OrganizacionID:
		return e.refuseStranger(ctx)
	}
	return e.linkByEmail(ctx, existing)
}

func (e *entrance) checkDomain(ctx context.Context) error {
	if allowed := e.provider.Dominios; len(allowed) == 0 || slices.Contains(allowed, e.vouched.Domain) {
		return nil
	}
	return e.refuse(ctx, "Dominio no permitido", e.say(fault.Forbidden,
		"Esa cuenta de %s no es de un dominio permitido", "That %s account is not in an allowed domain"))
}

// refuseStranger is the same for an email that nobody has and for another tenant's, in the log too.
func (e *entrance) refuseStranger(ctx context.Context) error {
	return e.refuse(ctx, "Cuenta inexistente", e.say(fault.AccountNotFound,
		"No hay aquí una cuenta para su usuario de %s. Regístrese, o pida una a su administrador",
		"There is no account here for your %s user. Register, or ask your administrator for one"))
}

// hold locks an account, and refuses one that may not enter this way.
func (e *entrance) hold(ctx context.Context, id uuid.UUID) (err error) {
	if e.attempt.Account, err = person.Lock(ctx, e.tx, id); err != nil {
		return err
	}
	if err := e.Judge.Gate(ctx, e.tx, e.by, e.attempt); err != nil {
		return err
	}
	// Finish asks again. Asking here keeps a disabled account from being linked.
	if refusal := policy.Admit(e.attempt.Account); refusal != nil && refusal.Code != fault.EmailNotVerified {
		return e.refuse(ctx, "", refusal)
	}
	return e.checkAuthority(ctx)
}

// checkAuthority runs at every sign-in, since an account can be promoted after it was linked.
func (e *entrance) checkAuthority(ctx context.Context) error {
	err := access.CheckCeiling(ctx, e.tx.Client, e.attempt.Account, access.CeilingOf(e.provider), e.Clock.Now())
	if !fault.Is(err, fault.SessionInvalid) {
		return err
	}
	return e.refuse(ctx, "Cuenta con más autoridad que el proveedor", e.say(fault.Forbidden,
		"Su cuenta no puede usar %s: lo agregó alguien con menos autoridad que usted",
		"Your account cannot use %s: someone with less authority than you added it"))
}

func (e *entrance) linkByEmail(ctx context.Context, existing *ent.CuentaUsuario) error {
	// A parallel first sign-in may have made this very account since the identity was looked up.
	if identity, err := e.knownIdentity(ctx); err != nil || identity != nil {
		return orRaced(err)
	}
	// Another spelling, as straße@ is of strasse@, may be another mailbox.
	if !e.provider.ConfiaEmail || existing.Email != e.vouched.Email {
		if err := e.Accounts.Dispute(ctx, e.tx, existing.Email); err != nil {
			return err
		}
		e.attempt.Account = existing
		return e.refuse(ctx, "Proveedor sin confianza para vincular", e.say(fault.EmailAlreadyExists,
			"Ya hay una cuenta con ese email. Entre con su contraseña y vincule %s desde su cuenta",
			"There is already an account with that email. Sign in with your password and link %s from your account"))
	}
	if err := e.hold(ctx, existing.ID); err != nil {
		return err
	}
	account := e.attempt.Account
	if account.Email != e.vouched.Email {
		return errRaced
	}
	if err := e.link(ctx); err != nil {
		return err
	}
	if !account.EmailVerificado {
		if err := e.claim(ctx, account); err != nil {
			return err
		}
	}
	return e.tellOwner(ctx)
}

// claim hands an unverified account to the owner of its email. Anyone could have
// registered it, so the password and the profile that they chose must not come with it.
func (e *entrance) claim(ctx context.Context, held *ent.CuentaUsuario) error {
	registered, err := account.OnlyRegistered(ctx, e.tx.Client, held)
	if err != nil {
		return err
	}
	if err := e.Accounts.DropPassword(ctx, e.tx, held); err != nil {
		return err
	}
	if _, err := e.Sessions.EndAll(ctx, e.tx, e.by, held, reasonClaimed, uuid.Nil); err != nil {
		return err
	}
	if err := e.Accounts.MarkVerified(ctx, e.tx, e.by, held); err != nil || !registered {
		return err
	}
	return e.Accounts.SetProfile(ctx, e.tx, e.by, held, e.vouchedProfile())
}

func (e *entrance) vouchedProfile() person.Profile {
	return person.Profile{Email: e.vouched.Email, Name: usableName(e.vouched.Name), Surname: usableName(e.vouched.Surname)}
}

func (e *entrance) createCustomer(ctx context.Context) (err error) {
	tenant := e.provider.Edges.Organizacion
	switch {
	case !e.provider.CreaClientes:
		return e.refuseStranger(ctx)
	case policy.Suspended(tenant.EstadoSuscripcion):
		return e.refuse(ctx, "", policy.TenantSuspended())
	}
	if reserved, err := person.Reserved(e.tx.Client, e.Clock.Now(), text.EmailSpellings(e.vouched.Email)...).Exist(ctx); err != nil {
		return err
	} else if reserved {
		return e.refuse(ctx, "Email reservado tras un cambio", fault.Say(fault.EmailAlreadyExists, i18n.T(
			"La cuenta de ese email acaba de pasar a otro. Entre con el nuevo, o deshaga el cambio con el enlace que le enviamos",
			"That email's account has just moved to another. Sign in with the new one, or undo the change with the link that we sent you")))
	}
	e.attempt.Account, err = e.Accounts.Create(ctx, e.tx, e.by, person.New{
		Profile: e.vouchedProfile(), Tenant: tenant, PasswordHash: password.None, Verified: true, Lang: e.by.Lang,
	})
	if fault.Is(err, fault.EmailAlreadyExists) {
		return errRaced
	}
	if err != nil {
		return err
	}
	return e.link(ctx)
}

// usableName fits a name from a provider into a profile: an odd one must not keep its owner out.
func usableName(name string) string {
	var problems fault.Fields
	if name = text.Optional(&problems, "nombre", text.Clean(name, maxName), maxName); len(problems) > 0 {
		return ""
	}
	return name
}
