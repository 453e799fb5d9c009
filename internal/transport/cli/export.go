package cli

import (
	"errors"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/importer"
)

func (b Backend) exportAllCommand() *cobra.Command {
	var in importer.ExportRequest
	command := &cobra.Command{
		Use: "export-all FILE", Short: "Write a tenant's accounts to a file that another Portero imports", Args: operands,
		Long:    `The file is JSON Lines that only you can read, or standard output with "-". It must not exist yet.`,
		Example: "  authctl accounts export-all norte.jsonl --tenant norte --hashes",
		RunE:    b.withServices(func(c *call) error { return exportAccounts(c, in) }),
	}
	command.Flags().StringVar(&in.Tenant, "tenant", "", firstTenantHelp)
	command.Flags().BoolVar(&in.Secrets, "hashes", false, "add password hashes and second factors, so that people can sign in as before")
	return command
}

func exportAccounts(c *call, in importer.ExportRequest) error {
	if in.Secrets {
		if err := c.confirm("Write everyone's password hash and second factor, unencrypted?"); err != nil {
			return err
		}
	}
	path := c.args[0]
	if path == "-" {
		in.To = c.command.OutOrStdout()
		_, err := c.Import.Export(c.ctx, c.by, in)
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600) //nolint:gosec // the operator's own file
	if err != nil {
		return err
	}
	in.To = file
	count, err := c.Import.Export(c.ctx, c.by, in)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		// Half an export would import as if it were whole.
		return errors.Join(err, os.Remove(path))
	}
	return c.result(struct {
		Exported int `json:"exported"`
	}{count}, "Exported "+counted(count, "account")+" to "+path)
}

func (b Backend) oldHashesCommand() *cobra.Command {
	var tenant string
	command := &cobra.Command{
		Use: "old-hashes", Short: "Count, by kind, the password hashes that a login has yet to upgrade", Args: cobra.NoArgs,
		Example: "  authctl accounts old-hashes",
		RunE: b.withServices(func(c *call) error {
			kinds, err := c.Import.OldHashes(c.ctx, c.by, tenant)
			if err != nil {
				return err
			}
			return list(c, kinds, "KIND ACCOUNTS", func(kind importer.Tally) []string { return []string{kind.What, strconv.Itoa(kind.Count)} })
		}),
	}
	command.Flags().StringVar(&tenant, "tenant", "", "a tenant's code (default: all tenants)")
	return command
}
