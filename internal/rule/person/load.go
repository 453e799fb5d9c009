package person

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
)

// Find reads one account with its tenant, or returns AccountNotFound.
func Find(ctx context.Context, db *ent.Client, where ...predicate.CuentaUsuario) (*ent.CuentaUsuario, error) {
	account, err := db.CuentaUsuario.Query().Where(where...).WithOrganizacion().Only(ctx)
	return account, notFound(err)
}

// Get is Find by id.
func Get(ctx context.Context, db *ent.Client, id uuid.UUID) (*ent.CuentaUsuario, error) {
	return Find(ctx, db, cuentausuario.ID(id))
}

// Lock is Get, holding the row until tx ends. Every change to an account's
// credentials or state starts here, which is what settles their races.
func Lock(ctx context.Context, tx *database.Tx, id uuid.UUID) (*ent.CuentaUsuario, error) {
	return Find(ctx, tx.Client, cuentausuario.ID(id), tx.ForUpdate())
}

// Change runs change in a transaction of its own, on an account held by Lock.
func Change(ctx context.Context, db *database.DB, id uuid.UUID, change func(*database.Tx, *ent.CuentaUsuario) error) error {
	return db.Tx(ctx, func(tx *database.Tx) error {
		account, err := Lock(ctx, tx, id)
		if err != nil {
			return err
		}
		return change(tx, account)
	})
}

func notFound(err error) error {
	if ent.IsNotFound(err) {
		return fault.New(fault.AccountNotFound)
	}
	return err
}

// UserID is the id of the account's customer or employee.
func UserID(account *ent.CuentaUsuario) uuid.UUID {
	if account.ClienteID != nil {
		return *account.ClienteID
	}
	return *account.EmpleadoID
}
