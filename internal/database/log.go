package database

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/portero-auth/portero/ent/excepcionlog"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/ent/predicate"
)

// logBatch is how many rows one transaction deletes, so that logins wait for little.
const logBatch = 500

// BlankLog clears the columns that identify a person in the log rows that match
// every predicate, and counts them. The rows stay.
func (tx *Tx) BlankLog(ctx context.Context, predicates ...predicate.LogAutenticacion) (blanked int, err error) {
	if len(predicates) == 0 {
		return 0, errors.New("blank the log: no predicate says which rows")
	}
	err = tx.withLogException(ctx, excepcionlog.MotivoBORRADO, func() error {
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
func (db *DB) RemoveLogMonth(ctx context.Context, month time.Time) error {
	start := startOfMonth(month)
	if db.Postgres() {
		if err := db.dropLogPartition(ctx, start); err != nil {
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
		err = db.Tx(ctx, func(tx *Tx) error {
			return tx.withLogException(ctx, excepcionlog.MotivoRETENCION, func() error {
				_, err := tx.LogAutenticacion.Delete().Where(inMonth, logautenticacion.IDIn(ids...)).Exec(ctx)
				return err
			})
		})
		if err != nil {
			return fmt.Errorf("delete the log of %s: %w", start.Format("2006-01"), err)
		}
		if !db.Postgres() {
			// Other processes poll for SQLite's write lock, and would never find it free.
			if err := pause(ctx); err != nil {
				return err
			}
		}
	}
}

// withLogException lets change past the log's triggers. The row that does so is
// gone before the commit, even if change fails and the caller commits anyway.
func (tx *Tx) withLogException(ctx context.Context, reason excepcionlog.Motivo, change func() error) error {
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
