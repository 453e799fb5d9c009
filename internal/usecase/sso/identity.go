package sso

import (
	"cmp"
	"context"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/audit"
)

// errRaced rolls back a transaction that another got ahead of. Running it again settles the matter.
var errRaced error = fault.New(fault.Conflict)

func orRaced(err error) error { return cmp.Or(err, errRaced) }

// knownIdentity is the link that this person already has, or nil.
func (e *entrance) knownIdentity(ctx context.Context) (*ent.IdentidadExterna, error) {
	identity, err := e.tx.IdentidadExterna.Query().Where(
		identidadexterna.ProveedorID(e.provider.ID), identidadexterna.Emisor(e.vouched.Issuer), identidadexterna.Sujeto(e.vouched.Subject),
	).Only(ctx)
	return identity, ent.MaskNotFound(err)
}

// noteUse keeps the email that the provider has now. The account's own does not follow it.
func (e *entrance) noteUse(ctx context.Context, identity *ent.IdentidadExterna) error {
	return e.tx.IdentidadExterna.Update().Where(identidadexterna.ID(identity.ID)).
		SetNillableEmail(text.OrNil(e.vouched.Email)).SetFechaUltimoUso(e.Clock.Now()).Exec(ctx)
}

// link ties the person to the account that is held.
func (e *entrance) link(ctx context.Context) error {
	account, now := e.attempt.Account, e.Clock.Now()
	current, err := e.tx.IdentidadExterna.Query().
		Where(identidadexterna.CuentaUsuarioID(account.ID), identidadexterna.ProveedorID(e.provider.ID)).Only(ctx)
	switch {
	case ent.MaskNotFound(err) != nil:
		return err
	case current != nil && current.Emisor == e.vouched.Issuer && current.Sujeto == e.vouched.Subject:
		return errRaced
	case current != nil:
		// An address that the provider gave to someone new must not open its former owner's account.
		return e.refuse(ctx, "Vinculada a otro sujeto", e.say(fault.Conflict,
			"La cuenta ya está vinculada a otro usuario de %s", "The account is already linked to another %s user"))
	}
	err = e.tx.IdentidadExterna.Create().SetCuentaUsuarioID(account.ID).SetProveedorID(e.provider.ID).
		SetEmisor(e.vouched.Issuer).SetSujeto(e.vouched.Subject).SetNillableEmail(text.OrNil(e.vouched.Email)).
		SetFechaCreacion(now).SetFechaUltimoUso(now).Exec(ctx)
	if database.IsDuplicate(err) {
		return errRaced
	}
	if err != nil {
		return err
	}
	err = e.tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).
		SetProveedorAutenticacion(cuentausuario.ProveedorAutenticacion(e.provider.Tipo)).Exec(ctx)
	if err != nil {
		return err
	}
	return e.Audit.Record(ctx, e.tx, e.by, entryFor(audit.SSOLink, e.provider, account))
}

func (e *entrance) tellOwner(ctx context.Context) error {
	return e.Mailer.Send(ctx, e.tx, e.attempt.Account, mail.Message{Kind: mail.SSOLinked, Detail: e.provider.Nombre})
}
