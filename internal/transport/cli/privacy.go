package cli

import (
	"github.com/google/uuid"
	"github.com/spf13/cobra"
)

func (b Backend) privacyCommands() []*cobra.Command {
	export := &cobra.Command{
		Use: "export ACCOUNT", Short: "Print everything stored about a person, as JSON", Args: operands,
		Example: "  authctl accounts export ana@example.com > ana.json",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			data, err := c.Privacy.Export(c.ctx, c.by, account)
			if err != nil {
				return err
			}
			return c.printJSON(data)
		}),
	}
	erase := b.accountAct("accounts erase", "Erase a person for good, keeping the audit rows without them", "Erased",
		func(c *call, account uuid.UUID) error {
			if err := c.confirm("Erase " + c.args[0] + " and all their data? This cannot be undone."); err != nil {
				return err
			}
			return c.Privacy.Erase(c.ctx, c.by, account)
		})
	return []*cobra.Command{export, erase}
}
