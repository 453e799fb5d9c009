package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/database"
)

// founders are the commands with which an installation may begin.
var founders = []string{
	"migrate apply", "demo", "create-employee", "accounts import", "tenants create", "tenants update",
	"roles create", "apps add", "sso add", "sync issue-key", "sync run", "keys rotate",
}

// pathOf is a command's words after the program's name.
func pathOf(command *cobra.Command) string {
	_, path, _ := strings.Cut(command.CommandPath(), " ")
	return path
}

// findDatabase lets only a founder go on without the SQLite file. Opening creates an
// empty one, in which a command run in the wrong folder would seem to succeed.
func (c *call) findDatabase() error {
	err := c.requireDatabase()
	if err == nil || !slices.Contains(founders, pathOf(c.command)) {
		return err
	}
	c.command.PrintErrln("Starting a new database in", c.cfg.Database.File)
	return nil
}

func (c *call) requireDatabase() error {
	if c.cfg.Database.URL != "" {
		return nil
	}
	file, err := filepath.Abs(c.cfg.Database.File)
	if err != nil {
		return err
	}
	if _, err = os.Stat(file); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no database here: looked for %s\n"+
			"name another with --data-dir or --config, or start one with 'authctl migrate apply'", file)
	}
	return err
}

// withDatabase makes a command that must work whatever state the schema is in.
func (b Backend) withDatabase(run func(*call, *database.DB) error) runE {
	return withSettings(func(c *call) error {
		if err := c.findDatabase(); err != nil {
			return err
		}
		db, err := b.Database(c.ctx, c.cfg)
		if err != nil {
			return err
		}
		return errors.Join(run(c, db), db.Close())
	})
}
