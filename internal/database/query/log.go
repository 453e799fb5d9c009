package query

import (
	"context"
	"errors"
	"fmt"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqljson"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/excepcionlog"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/predicate"
	"github.com/portero-auth/portero/internal/database"
)

// logBatch is how many rows one transaction deletes, so that logins wait for little.
const logBatch = 500

// BlankLog clears the columns that identify a person in the log rows that match
// every predicate, and counts them. The rows stay.
func BlankLog(ctx context.Context, tx *database.Tx, predicates ...predicate.LogAutenticacion) (blanked int, err error) {
	if len(predicates) == 0 {
		return 0, errors.New("blank the log: no predicate says which rows")
	}
	err = withLogException(ctx, tx, excepcionlog.MotivoBORRADO, func() error {
		blanked, err = tx.LogAutenticacion.Update().Where(predicates...).
			SetEmailIntento("").SetIPAddress("").
			ClearUserAgent().ClearUbicacion().ClearMetadata().ClearCuentaUsuarioID().
			Save(ctx)
		return err
	})
	return blanked, err
}

// RemoveLogMonth removes every log row of the UTC month that contains month.
// If it fails halfway, calling it again finishes the work.
func RemoveLogMonth(ctx context.Context, db *database.DB, month time.Time) error {
	start := startOfMonth(month)
	if db.Postgres() {
		if err := dropLogPartition(ctx, db, start); err != nil {
			return fmt.Errorf("drop %s: %w", partitionName(start), err)
		}
	}
	// On PostgreSQL, what is left is in the default partition.
	inMonth := logautenticacion.And(logautenticacion.FechaEventoGTE(start), logautenticacion.FechaEventoLT(start.AddDate(0, 1, 0)))
	for {
		ids, err := db.LogAutenticacion.Query().Where(inMonth).Limit(logBatch).IDs(ctx)
		if err != nil || len(ids) == 0 {
			return err
		}
		err = db.Tx(ctx, func(tx *database.Tx) error {
			return withLogException(ctx, tx, excepcionlog.MotivoRETENCION, func() error {
				_, err := tx.LogAutenticacion.Delete().Where(inMonth, logautenticacion.IDIn(ids...)).Exec(ctx)
				return err
			})
		})
		if err != nil {
			return fmt.Errorf("delete the log of %s: %w", start.Format("2006-01"), err)
		}
		if !db.Postgres() {
			// Other processes poll for SQLite's write lock, and would never find it free.
			if err := database.Pause(ctx); err != nil {
				return err
			}
		}
	}
}

// withLogException lets change past the log's triggers. The row that does so is
// gone before the commit, even if change fails and the caller commits anyway.
func withLogException(ctx context.Context, tx *database.Tx, reason excepcionlog.Motivo, change func() error) error {
	exception, err := tx.ExcepcionLog.Create().SetMotivo(reason).Save(ctx)
	if err != nil {
		return err
	}
	changeErr := change()
	return errors.Join(changeErr, tx.ExcepcionLog.DeleteOne(exception).Exec(context.WithoutCancel(ctx)))
}

func startOfMonth(t time.Time) time.Time {
	year, month, _ := t.UTC().Date()
	return time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
}

// LogCausedBy selects the rows of what an account did to others. No index serves it.
func LogCausedBy(account uuid.UUID) predicate.LogAutenticacion {
	return func(selector *entsql.Selector) {
		selector.Where(sqljson.ValueEQ(logautenticacion.FieldMetadata, account.String(), sqljson.Path("admin_id")))
	}
}

// BlankLogOrigin clears where the matching rows came from, and keeps whom they are about.
func BlankLogOrigin(ctx context.Context, tx *database.Tx, which predicate.LogAutenticacion) error {
	return withLogException(ctx, tx, excepcionlog.MotivoBORRADO, func() error {
		return tx.LogAutenticacion.Update().Where(which).SetIPAddress("").ClearUserAgent().ClearUbicacion().Exec(ctx)
	})
}

// LogNames selects the rows whose metadata has a key.
func LogNames(key string) predicate.LogAutenticacion {
	return func(selector *entsql.Selector) {
		selector.Where(sqljson.HasKey(logautenticacion.FieldMetadata, sqljson.Path(key)))
	}
}

// BlankLogSubject is BlankLog for rows whose metadata says what staff did. That stays, less the words that may describe the person.
func BlankLogSubject(ctx context.Context, tx *database.Tx, which predicate.LogAutenticacion) error {
	lessWords := `json_remove(CAST(metadata AS text), '$.motivo', '$.dispositivo')`
	if tx.Postgres() {
		lessWords = `metadata - 'motivo' - 'dispositivo'`
	}
	rows := entsql.Dialect(tx.Dialect()).Select().From(entsql.Table(logautenticacion.Table))
	which(rows)
	statement, parameters := entsql.Dialect(tx.Dialect()).Update(logautenticacion.Table).Where(rows.P()).
		Set(logautenticacion.FieldEmailIntento, "").Set(logautenticacion.FieldIPAddress, "").Set(logautenticacion.FieldMetadata, entsql.Expr(lessWords)).
		SetNull(logautenticacion.FieldUserAgent).SetNull(logautenticacion.FieldUbicacion).SetNull(logautenticacion.FieldCuentaUsuarioID).Query()
	return withLogException(ctx, tx, excepcionlog.MotivoBORRADO, func() error {
		_, err := tx.SQL.ExecContext(ctx, statement, parameters...)
		return err
	})
}
