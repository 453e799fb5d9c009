package checkup

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
)

const durabilityState = `SELECT
	coalesce((SELECT string_agg(name, ', ' ORDER BY name) FROM pg_settings
		WHERE name IN ('fsync', 'full_page_writes', 'synchronous_commit') AND setting = 'off'), ''),
	EXISTS (SELECT FROM pg_stat_replication) AND (current_setting('synchronous_standby_names') = '' OR current_setting('synchronous_commit') = 'local')`

// durability asks whether what was acknowledged, such as a revocation, outlasts a crash. Development may trade that for speed.
func durability(production bool) func(context.Context, *database.DB) (finding.Finding, error) {
	return func(ctx context.Context, db *database.DB) (finding.Finding, error) {
		if !db.Postgres() {
			return fileDurability(db)
		}
		var off string
		var asynchronous bool
		if err := ask(ctx, db, durabilityState).Scan(&off, &asynchronous); err != nil {
			return finding.Finding{}, fmt.Errorf("read the server's settings: %w", err)
		}
		switch {
		case off != "":
			found := finding.Finding{
				Level: finding.Advice, Summary: "a crash can lose or damage what was committed, since PostgreSQL has these off: " + off,
				Remedy: "turn them on in postgresql.conf, or in the settings of the database or the role, and reload",
			}
			if production {
				found.Level = finding.Broken
			}
			return found, nil
		case asynchronous:
			return finding.Finding{
				Level: finding.Advice, Summary: "commits wait for no standby, so a failover can bring back ended sessions and old passwords",
				Remedy: "name the standbys that may take over in synchronous_standby_names, with synchronous_commit = on",
			}, nil
		}
		return fine("each commit is flushed to disk")
	}
}

// fileDurability has only the file's place to ask about: Portero itself makes SQLite flush each commit.
func fileDurability(db *database.DB) (finding.Finding, error) {
	file, err := filepath.Abs(db.File())
	if err != nil {
		return finding.Finding{}, err
	}
	for _, folder := range []string{"/tmp/", "/dev/shm/", "/run/"} {
		if strings.HasPrefix(file, folder) {
			return finding.Finding{
				Level: finding.Advice, Summary: "the database is under " + folder + ", which a restart may empty",
				Remedy: "stop authd, move the data folder to a lasting disk, and set AUTH_DATA_DIR",
			}, nil
		}
	}
	return fine("the database is in no temporary folder")
}

func integrity(ctx context.Context, db *database.DB) (finding.Finding, error) {
	var verdict string
	switch err := db.Reader().QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&verdict); {
	case ctx.Err() != nil:
		return finding.Finding{
			Level: finding.Advice, Summary: "there was no time to read the whole file", Remedy: "on a backup, run", SQL: []string{"PRAGMA quick_check"},
		}, nil
	case err != nil:
		return finding.Finding{}, fmt.Errorf("read the whole file: %w", err)
	case verdict != "ok":
		return finding.Finding{Level: finding.Broken, Summary: "the file is damaged: " + verdict, Remedy: "check the disk, and restore a backup"}, nil
	}
	return fine("the file is sound")
}
