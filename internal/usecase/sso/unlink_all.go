package sso

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/identidadexterna"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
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
