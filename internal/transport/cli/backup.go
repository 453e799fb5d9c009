package cli

import (
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/database"
)

func (b Backend) backupCommand() *cobra.Command {
	return &cobra.Command{
		Use: "backup FILE", Short: "Copy the SQLite database to a new file, while authd serves", Args: operands,
		Long: "Writes a consistent copy. To restore it, stop authd and put the file in an empty data folder under the\n" +
			"database's name. The copy is of no use without the secret, which it does not hold.",
		Example: "  authctl backup /backups/portero-$(date +%F).db",
		RunE:    withSettings(b.backup),
	}
}

// backup leaves the schema alone, so that a new authctl can make the copy that precedes an upgrade.
func (b Backend) backup(c *call) error {
	if c.cfg.Database.URL != "" {
		return database.ErrBackupUnsupported
	}
	if err := c.findDatabase(); err != nil {
		return err
	}
	keep := "AUTH_SECRET_KEY"
	if c.cfg.Secret.Key == "" {
		keep = filepath.Join(c.cfg.DataDir, "secret.key")
	}
	db, err := b.Database(c.ctx, c.cfg)
	if err != nil {
		return err
	}
	if err := errors.Join(db.Backup(c.ctx, c.args[0]), db.Close()); err != nil {
		return err
	}
	return c.result(struct {
		File string `json:"file"`
		Keep string `json:"keep_also"`
	}{c.args[0], keep}, "Backed up to "+c.args[0], "Keep "+keep+" too, in another place: the backup cannot be used without it.")
}
