package database_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
)

func TestBackupDuringAWrite(t *testing.T) {
	each(t, func(f fixture) {
		ana := f.customer("ana@example.com")
		f.event(ana, march)
		path := filepath.Join(f.TempDir(), "new folder", "it's 100%?.db")
		if f.db.Postgres() {
			if err := f.db.Backup(f.Context(), path); !errors.Is(err, database.ErrBackupUnsupported) {
				f.Errorf("got %v", err)
			}
			return
		}
		f.must(f.db.Tx(f.Context(), func(tx *database.Tx) error {
			f.must(newEvent(tx, ana, march).Exec(f.Context()))
			return f.db.Backup(f.Context(), path)
		}))
		if err := f.db.Backup(f.Context(), path); !errors.Is(err, fs.ErrExist) {
			f.Errorf("over an earlier backup: got %v", err)
		}
		f.expectPrivate(path)
		if files, err := os.ReadDir(filepath.Dir(path)); err != nil || len(files) != 1 {
			f.Errorf("the folder holds %v, %v", files, err)
		}

		restored := open(f.T, config.Database{File: path})
		f.must(migrate.Check(f.Context(), restored.db))
		restored.expect("PRAGMA integrity_check", "ok")
		restored.expect("SELECT email_intento FROM log_autenticacion", ana.Email)
		restored.refuses(insertOnly, "DELETE FROM log_autenticacion")
	})
}
