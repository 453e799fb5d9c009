package access

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
)

var aboveOwnLevel = i18n.T("No puede actuar sobre un nivel superior al suyo", "You cannot act on a level above your own")

// Target returns the account on which the caller wants to use a permission.
// Another tenant's account does not exist for them, and a higher level is out of reach.
func Target(
	ctx context.Context, db *ent.Client, by actor.Actor, permission Permission, id uuid.UUID, now time.Time,
	also ...predicate.CuentaUsuario,
) (*ent.CuentaUsuario, error) {
	authority, err := Require(ctx, db, by, permission, now)
	if err != nil {
		return nil, err
	}
	return authority.Target(ctx, db, id, now, also...)
}

// Target is the function of that name, for the authority that Require has returned.
func (a Authority) Target(
	ctx context.Context, db *ent.Client, id uuid.UUID, now time.Time, also ...predicate.CuentaUsuario,
) (*ent.CuentaUsuario, error) {
	account, err := db.CuentaUsuario.Query().Where(cuentausuario.ID(id)).Where(also...).WithOrganizacion().Only(ctx)
	if ent.IsNotFound(err) || err == nil && !a.Reaches(account.OrganizacionID) {
		return nil, fault.New(fault.AccountNotFound)
	}
	if err != nil {
		return nil, fmt.Errorf("read the account: %w", err)
	}
	theirs, err := OfAccount(ctx, db, account, now)
	if err != nil {
		return nil, err
	}
	if theirs.Level > a.Level {
		return nil, fault.Say(fault.Forbidden, aboveOwnLevel)
	}
	return account, nil
}

// OwnerOr lets through an account's owner, and staff for whom it is a Target.
func OwnerOr(ctx context.Context, db *ent.Client, by actor.Actor, permission Permission, id uuid.UUID, now time.Time) error {
	if by.SignedIn() && by.Account == id {
		return nil
	}
	_, err := Target(ctx, db, by, permission, id, now)
	return err
}
