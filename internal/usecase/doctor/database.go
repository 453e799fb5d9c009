package doctor

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/checkup"
	"github.com/portero-auth/portero/internal/database/query"
)

// database also opens it for the checks that follow, if it has this release's tables.
func (e *exam) database(ctx context.Context) (_ []finding.Finding, err error) {
	db, err := database.OpenAsFound(e.cfg.Database)
	if err != nil {
		return only(named("connection", e.unopened(err)))
	}
	findings := checkup.All(ctx, db)
	if !slices.ContainsFunc(findings, func(found finding.Finding) bool { return found.Check == "migrations" && found.Level == finding.OK }) {
		return findings, db.Close()
	}
	if e.queue, err = query.ReadQueue(ctx, db); err != nil {
		return findings, errors.Join(err, db.Close())
	}
	e.db = db
	return append(findings, checkup.Thorough(ctx, db, e.cfg.Production)...), nil
}

func (e *exam) unopened(err error) finding.Finding {
	switch file, _ := filepath.Abs(e.cfg.Database.File); {
	case e.cfg.Database.URL != "":
		return fatal(err.Error(), "percent-encode the password's % / ? # and spaces, and check the options and the files that they name")
	case errors.Is(err, fs.ErrNotExist):
		return broken("there is no database here: looked for "+file, "name another with --data-dir or --config, or start one with `authctl migrate apply`")
	}
	return fatal(err.Error(), "run as the user who runs authd")
}
