package database

import (
	"context"

	entsql "entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqljson"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/excepcionlog"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/predicate"
)

// LogCausedBy selects the rows of what an account did to others. No index serves it.
func LogCausedBy(account uuid.UUID) predicate.LogAutenticacion {
	return func(selector *entsql.Selector) {
		selector.Where(sqljson.ValueEQ(logautenticacion.FieldMetadata, account.String(), sqljson.Path("admin_id")))
	}
}

// BlankLogOrigin clears where the matching rows came from, and keeps whom they are about.
func (tx *Tx) BlankLogOrigin(ctx context.Context, which predicate.LogAutenticacion) error {
	return tx.withLogException(ctx, excepcionlog.MotivoBORRADO, func() error {
		return tx.LogAutenticacion.Update().Where(which).SetIPAddress("").ClearUserAgent().ClearUbicacion().Exec(ctx)
	})
}
