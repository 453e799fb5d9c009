package cli

import (
	"cmp"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/checkup"
	"github.com/portero-auth/portero/internal/database/migrate"
)

func (b Backend) migrateCommand() *cobra.Command {
	return group("migrate", "Bring the database's schema up to this version",
		&cobra.Command{
			Use: "apply", Short: "Apply the pending migrations", Args: cobra.NoArgs,
			Example: "  AUTH_DATABASE_URL=postgres://portero@db/portero authctl migrate apply",
			RunE:    b.withDatabase(applyMigrations),
		},
		&cobra.Command{
			Use: "status", Short: "List the migrations, applied and pending", Args: cobra.NoArgs,
			Example: "  authctl migrate status",
			RunE:    b.withDatabase(showMigrations),
		})
}

func applyMigrations(c *call, db *database.DB) error {
	applied, err := migrate.Apply(c.ctx, db)
	if err != nil {
		return err
	}
	defer warnAbout(c, db)
	var lines []string
	for _, name := range applied {
		lines = append(lines, "Applied "+name)
	}
	return c.result(struct {
		Applied []string `json:"applied"`
	}{append([]string{}, applied...)}, append(lines, "The database is up to date")...)
}

func showMigrations(c *call, db *database.DB) error {
	migrations, err := migrate.Status(c.ctx, db)
	if err != nil {
		return err
	}
	defer warnAbout(c, db)
	type status struct {
		Version     string    `json:"version"`
		Description string    `json:"description"`
		Applied     bool      `json:"applied"`
		AppliedAt   time.Time `json:"applied_at,omitzero"`
	}
	statuses := make([]status, len(migrations))
	for i, m := range migrations {
		statuses[i] = status{m.Version, m.Description, m.Applied, m.AppliedAt}
	}
	err = list(c, statuses, "VERSION NAME APPLIED", func(m status) []string {
		return []string{m.Version, m.Description, cmp.Or(formatTime(&m.AppliedAt), "pending")}
	})
	// Pending migrations are news; a database newer than this binary is a failure.
	if schema := migrate.Check(c.ctx, db); !errors.Is(schema, migrate.ErrPendingMigrations) {
		return errors.Join(err, schema)
	}
	return err
}

// warnAbout says on standard error what else the operator should mend.
func warnAbout(c *call, db *database.DB) {
	for _, found := range checkup.All(c.ctx, db) {
		if found.Level != finding.OK && found.Check != "migrations" {
			c.command.PrintErrln("Warning:", text.Clean(found.String(), maxWarning))
		}
	}
}

// maxWarning has room for a statement that lists every table.
const maxWarning = 20_000
