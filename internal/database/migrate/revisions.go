package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	atlas "ariga.io/atlas/sql/migrate"

	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/schema/migrations"
)

var (
	// ErrPendingMigrations means that the database is older than this program.
	ErrPendingMigrations = errors.New("the database has pending migrations")
	// ErrNewerSchema means that a later release has migrated the database.
	ErrNewerSchema = errors.New("the database is newer than this program")
)

// MismatchError says how a database's migrations differ from this program's, and what to do about it.
type MismatchError struct {
	// Problem wraps ErrPendingMigrations or ErrNewerSchema.
	Problem error
	Remedy  string
}

func (e *MismatchError) Error() string { return e.Problem.Error() + ": " + e.Remedy }

func (e *MismatchError) Unwrap() error { return e.Problem }

// Migration is one migration file and its state in a database.
type Migration struct {
	Name        string // the file's
	Version     string
	Description string
	Applied     bool
	AppliedAt   time.Time // zero while pending
}

// Status lists every migration of this program, in order. With
// ErrNewerSchema it still returns the list.
func Status(ctx context.Context, db *database.DB) ([]Migration, error) {
	_, files, err := loadMigrations(db, migrations.Files)
	if err != nil {
		return nil, err
	}
	return statusOf(ctx, db, db.Reader(), files)
}

// Check returns nil if the database has exactly this program's
// migrations, and otherwise a MismatchError.
func Check(ctx context.Context, db *database.DB) error {
	status, err := Status(ctx, db)
	if err != nil {
		return err
	}
	pending := slices.DeleteFunc(status, func(m Migration) bool { return m.Applied })
	if len(pending) > 0 {
		return &MismatchError{
			Problem: fmt.Errorf("%w (%d, from %s on)", ErrPendingMigrations, len(pending), pending[0].Name),
			Remedy:  "run `authctl migrate apply`",
		}
	}
	return nil
}

func statusOf(ctx context.Context, db *database.DB, q database.Querier, files []atlas.File) ([]Migration, error) {
	revisions, err := readRevisions(ctx, db, q)
	if err != nil {
		return nil, fmt.Errorf("read the applied migrations: %w", err)
	}
	status := make([]Migration, len(files))
	for i, file := range files {
		at, applied := revisions[file.Version()]
		status[i] = Migration{Name: file.Name(), Version: file.Version(), Description: file.Desc(), Applied: applied, AppliedAt: at}
		delete(revisions, file.Version())
	}
	if len(revisions) > 0 {
		unknown := slices.Max(slices.Collect(maps.Keys(revisions)))
		return status, &MismatchError{
			Problem: fmt.Errorf("%w (it has migration %s, which this release does not know)", ErrNewerSchema, unknown),
			Remedy:  "upgrade Portero or restore a backup",
		}
	}
	return status, nil
}

// readRevisions tells when each version was applied. The table is the Atlas
// CLI's, so either tool can carry on from the other.
func readRevisions(ctx context.Context, db *database.DB, q database.Querier) (map[string]time.Time, error) {
	table, _, err := HistoryTable(ctx, db, q)
	if err != nil || table == "" {
		return nil, err
	}
	rows, err := q.QueryContext(ctx, `SELECT version, executed_at, applied = total FROM `+table+` WHERE version <> '.atlas_cloud_identifier'`)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	revisions := map[string]time.Time{}
	for rows.Next() {
		var (
			version  string
			at       time.Time
			complete bool
		)
		if err := rows.Scan(&version, &at, &complete); err != nil {
			return nil, err
		}
		if !complete {
			return nil, fmt.Errorf("the Atlas CLI left migration %s half applied: finish it with `atlas migrate apply`", version)
		}
		revisions[version] = at.UTC()
	}
	return revisions, rows.Err()
}

const createRevisions = `CREATE TABLE ` + historyTable + ` (
	version %[1]s NOT NULL PRIMARY KEY,
	description %[1]s NOT NULL,
	type %[2]s NOT NULL DEFAULT 2,
	applied %[2]s NOT NULL DEFAULT 0,
	total %[2]s NOT NULL DEFAULT 0,
	executed_at %[3]s NOT NULL,
	execution_time %[2]s NOT NULL,
	error text NULL,
	error_stmt text NULL,
	hash %[1]s NOT NULL,
	partial_hashes %[4]s NULL,
	operator_version %[1]s NOT NULL
)`

func saveRevision(ctx context.Context, db *database.DB, tx *sql.Tx, r atlas.Revision) error {
	table, _, err := HistoryTable(ctx, db, tx)
	if err != nil {
		return err
	}
	if table == "" {
		create := fmt.Sprintf(createRevisions, "text", "integer", "datetime", "json")
		if db.Postgres() {
			create = fmt.Sprintf(createRevisions, "character varying", "bigint", "timestamptz", "jsonb")
		}
		if _, err := tx.ExecContext(ctx, create); err != nil {
			return err
		}
		table = historyTable
	}
	//nolint:gosec // the database quoted the name
	_, err = tx.ExecContext(ctx, `INSERT INTO `+table+`
		(version, description, applied, total, executed_at, execution_time, hash, operator_version)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
		r.Version, r.Description, r.Applied, r.Total, r.ExecutedAt, r.ExecutionTime.Nanoseconds(), r.Hash, r.OperatorVersion)
	return err
}

// lastRevision keeps what Atlas reports after each statement. A file commits
// whole or not at all, so only its last report needs saving.
type lastRevision struct {
	atlas.NopRevisionReadWriter
	revision atlas.Revision
}

func (l *lastRevision) WriteRevision(_ context.Context, r *atlas.Revision) error {
	l.revision = *r
	return nil
}
