// Package checkup examines a database and how it is reached. It changes nothing.
package checkup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/migrate"
)

// checkTimeout keeps a check that hangs, such as a commit with no standby to confirm it, from holding up the rest.
const checkTimeout = 10 * time.Second

type check struct {
	name string
	run  func(context.Context, *database.DB) (finding.Finding, error)
}

// Suitability says whether Portero can use the database at all, with or without its tables.
func Suitability(ctx context.Context, db *database.DB) []finding.Finding {
	findings := run(ctx, db, finding.Fatal, check{"connection", connection})
	if finding.Err(findings) != nil {
		return findings
	}
	if !db.Postgres() {
		return append(findings, run(ctx, db, finding.Broken, check{"file mode", fileMode})...)
	}
	return append(findings, run(ctx, db, finding.Fatal,
		check{"version", version}, check{"schema", schema}, check{"encoding", encoding}, check{"pooler", pooler})...)
}

// All is Suitability and, as far as that allows, the checks of Portero's tables.
func All(ctx context.Context, db *database.DB) []finding.Finding {
	findings := Suitability(ctx, db)
	if finding.Err(findings) != nil {
		return findings
	}
	migrated := run(ctx, db, finding.Broken, check{"migrations", migrations})
	if findings = append(findings, migrated...); migrated[0].Level != finding.OK {
		return findings
	}
	checks := []check{{"writable", writable}}
	if db.Postgres() {
		checks = append(checks, check{"history", history}, check{"search index", searchIndex}, check{"exposure", exposure})
	}
	return append(findings, run(ctx, db, finding.Broken, checks...)...)
}

// Thorough is the checks that a start does without, for a database that has passed All's of its migrations.
func Thorough(ctx context.Context, db *database.DB, production bool) []finding.Finding {
	var objects inventory
	checks := []check{{"indexes", objects.indexes}, {"triggers", objects.triggers}, {"durability", durability(production)}}
	if !db.Postgres() {
		checks = append(checks, check{"integrity", integrity})
	} else if !db.Pooled() {
		checks = append(checks, check{"connections", connections})
	}
	return run(ctx, db, finding.Broken, checks...)
}

// run turns the error of a check into a finding at the level onError.
func run(ctx context.Context, db *database.DB, onError finding.Level, checks ...check) (findings []finding.Finding) {
	for _, each := range checks {
		ctx, cancel := context.WithTimeout(ctx, checkTimeout)
		found, err := each.run(ctx, db)
		cancel()
		if err != nil {
			found = finding.Finding{Level: onError, Summary: err.Error(), Remedy: remedyFor(db, err)}
		}
		found.Check = each.name
		findings = append(findings, found)
	}
	return findings
}

func remedyFor(db *database.DB, err error) string {
	refusal, answered := errors.AsType[*pgconn.PgError](err)
	switch {
	case !db.Postgres():
		return "run as a user who may write " + db.File() + " and its folder; if the file is damaged, restore a backup"
	case !answered:
		return "check that PostgreSQL is running, and the host, port and sslmode in AUTH_DATABASE_URL"
	case strings.HasPrefix(refusal.Code, "28"): // invalid authorization
		return "check the user and password in AUTH_DATABASE_URL, and the server's pg_hba.conf"
	case refusal.Code == "3D000": // invalid catalog name
		return "correct the database's name in AUTH_DATABASE_URL, or make it with CREATE DATABASE"
	}
	return "check the rights of Portero's role, and the server's log"
}

func fine(format string, args ...any) (finding.Finding, error) {
	return finding.Finding{Summary: fmt.Sprintf(format, args...)}, nil
}

func connection(ctx context.Context, db *database.DB) (finding.Finding, error) {
	switch err := db.Ping(ctx); {
	case database.IsReadOnly(err):
		return finding.Finding{
			Level: finding.Fatal, Summary: fmt.Sprintf("no server takes writes (%v)", err),
			Remedy: "name the primary in AUTH_DATABASE_URL, or turn default_transaction_read_only off",
		}, nil
	case err != nil:
		return finding.Finding{}, fmt.Errorf("reach the database: %w", err)
	}
	return fine("the database answers")
}

func migrations(ctx context.Context, db *database.DB) (finding.Finding, error) {
	err := migrate.Check(ctx, db)
	if mismatch, ok := errors.AsType[*migrate.MismatchError](err); ok {
		return finding.Finding{Level: finding.Broken, Summary: mismatch.Problem.Error(), Remedy: mismatch.Remedy}, nil
	}
	return finding.Finding{Summary: "no migration is pending"}, err
}

func writable(ctx context.Context, db *database.DB) (finding.Finding, error) {
	err := db.TryWriting(ctx)
	if err == nil {
		return fine("the database takes writes")
	}
	found := finding.Finding{Level: finding.Broken, Summary: err.Error(), Remedy: "check the free disk space and Portero's rights"}
	if db.Postgres() && errors.Is(err, context.DeadlineExceeded) {
		found.Remedy = "check that the standbys in synchronous_standby_names are connected"
	}
	return found, nil
}

func fileMode(_ context.Context, db *database.DB) (finding.Finding, error) {
	info, err := os.Stat(db.File())
	if err != nil {
		return finding.Finding{}, err
	}
	if mode := info.Mode().Perm(); database.OpenToAll(mode) {
		return finding.Finding{
			Level: finding.Broken, Summary: fmt.Sprintf("every user of this machine can open %s (mode %04o)", db.File(), mode),
			Remedy: "as its owner, chmod 600 it and its -wal and -shm files",
		}, nil
	}
	return fine("%s is private", db.File())
}
