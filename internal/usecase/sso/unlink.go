package sso

import (
	"context"
	"time"

	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/ent/proveedoridentidad"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const reasonUnlinked = "Proveedores de identidad desvinculados"

// UnlinkAll removes every identity that is linked to an account, and ends its sessions.
// It is for staff who recover an account: a new password does not shut out an intruder's link.
func (s *Service) UnlinkAll(ctx context.Context, by actor.Actor, id uuid.UUID) error {
	return s.Audit.AdministerAccount(ctx, by, access.EditAccounts, id, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		dropped, err := dropIdentities(ctx, tx, identidadexterna.CuentaUsuarioID(id))
		if err != nil {
			return err
		}
		if dropped == 0 {
			return fault.Say(fault.NotFound, i18n.T("La cuenta no tiene proveedores vinculados", "The account has no linked provider"))
		}
		if _, err := s.Sessions.EndAll(ctx, tx, by, account, reasonUnlinked, uuid.Nil); err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.SSOUnlink, Account: account, Meta: audit.Metadata{Count: dropped}})
	})
}

// RemoveSince removes the identities linked since a time to an account held by person.Lock. The caller has authorised it.
func (s *Service) RemoveSince(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, since time.Time) error {
	dropped, err := dropIdentities(ctx, tx, identidadexterna.And(identidadexterna.CuentaUsuarioID(account.ID), identidadexterna.FechaCreacionGTE(since)))
	if err != nil || dropped == 0 {
		return err
	}
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.SSOUnlink, Account: account, Meta: audit.Metadata{Count: dropped}})
}

// Unlink removes a provider from the caller's account, unless it is their last way to sign in.
func (s *Service) Unlink(ctx context.Context, by actor.Actor, code string) error {
	if !by.SignedIn() {
		return fault.New(fault.Unauthenticated)
	}
	return person.Change(ctx, s.DB, by.Account, func(tx *database.Tx, account *ent.CuentaUsuario) error {
		own := tx.IdentidadExterna.Query().Where(identidadexterna.CuentaUsuarioID(account.ID))
		identity, err := own.Clone().Where(identidadexterna.HasProveedorWith(proveedoridentidad.Codigo(normalCode(code)))).WithProveedor().Only(ctx)
		if ent.IsNotFound(err) {
			return fault.Say(fault.NotFound, i18n.T("Su cuenta no está vinculada a ese proveedor", "Your account is not linked to that provider"))
		}
		if err != nil {
			return err
		}
		hasOther, err := own.Where(identidadexterna.IDNEQ(identity.ID)).Exist(ctx)
		if err == nil && !hasOther {
			hasOther, err = s.SignIn.HasPasskey(ctx, tx.Client, account.ID)
		}
		if err != nil {
			return err
		}
		entry := entryFor(audit.SSOUnlink, identity.Edges.Proveedor, account)
		if !hasOther && account.PasswordHash == password.None {
			return s.Audit.Refuse(ctx, tx, by, entry, fault.Say(fault.Conflict, i18n.T(
				"Es su única forma de entrar. Elija antes una contraseña, con la opción de contraseña olvidada",
				"It is your only way to sign in. Choose a password first, with the forgotten password option")))
		}
		if _, err := dropIdentities(ctx, tx, identidadexterna.ID(identity.ID)); err != nil {
			return err
		}
		if err := s.Sessions.EndOthersOpenedWith(ctx, tx, by, account, reasonUnlinked, session.MethodProvider); err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, by, entry)
	})
}

// dropIdentities deletes links, and has each account's proveedor_autenticacion name what it has left.
func dropIdentities(ctx context.Context, tx *database.Tx, which predicate.IdentidadExterna) (int, error) {
	affected := ownsIdentity(which)
	err := tx.CuentaUsuario.Update().Where(affected).SetProveedorAutenticacion(cuentausuario.ProveedorAutenticacionLocal).Exec(ctx)
	if err != nil {
		return 0, err
	}
	for _, kind := range Kinds() {
		left := ownsIdentity(identidadexterna.And(
			identidadexterna.Not(which), identidadexterna.HasProveedorWith(proveedoridentidad.TipoEQ(proveedoridentidad.Tipo(kind)))))
		err := tx.CuentaUsuario.Update().Where(affected, left).SetProveedorAutenticacion(cuentausuario.ProveedorAutenticacion(kind)).Exec(ctx)
		if err != nil {
			return 0, err
		}
	}
	return tx.IdentidadExterna.Delete().Where(which).Exec(ctx)
}

func ownsIdentity(which predicate.IdentidadExterna) predicate.CuentaUsuario {
	return func(accounts *sql.Selector) {
		builder := sql.Dialect(accounts.Dialect())
		identities := builder.Table(identidadexterna.Table)
		owners := builder.Select(identities.C(identidadexterna.FieldCuentaUsuarioID)).From(identities)
		which(owners)
		accounts.Where(sql.In(accounts.C(cuentausuario.FieldID), owners))
	}
}
