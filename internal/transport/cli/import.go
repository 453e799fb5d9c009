package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

const importHelp = `Creates accounts from another system's export, as it comes, or from a list of your own. The file
is CSV, JSON, an SQL dump or an .xlsx workbook, or standard input with "-". The columns of a list
are email, nombre, apellido, telefono, dni, nombre_usuario, tipo_usuario, password_hash,
email_verificado, activo and roles, or their English names. Only email is required.

The whole file is checked before anything is written. Accounts that exist are left as they
are, so it is safe to run again.`

func (b Backend) importCommand() *cobra.Command {
	var in importer.Request
	command := &cobra.Command{
		Use: "import FILE", Short: "Create accounts from another system's export, or from a list", Long: importHelp, Args: operands,
		Example: "  authctl accounts import customers.csv --dry-run\n  authctl accounts import firebase.json --hash-config parameters.txt\n" +
			"  authctl accounts import staff.xlsx --tenant norte --invite --yes",
		RunE: b.withServices(func(c *call) error { return importAccounts(c, in) }),
	}
	flags := command.Flags()
	flags.StringVar(&in.Tenant, "tenant", "", firstTenantHelp)
	flags.BoolVar(&in.DryRun, "dry-run", false, "check the file and write nothing")
	flags.BoolVar(&in.SkipInvalid, "skip-invalid", false, "import the valid rows of a file that has invalid ones")
	flags.BoolVar(&in.Invite, "invite", false, "mail a link to choose a password to each account in the file that has none")
	flags.BoolVar(&in.Verified, "verified", false, "take an email as verified unless its row says no")
	flags.StringVar(&in.Encoding, "encoding", "", "the file's encoding, such as macintosh or cp850 (default: detect it)")
	flags.StringVar(&in.From, "from", "", "the system that wrote the file (default: recognise it): "+source.Codes())
	flags.StringVar(&in.Table, "table", "", "which sheet, table or realm of the file (default: the first with people)")
	flags.String("hash-config", "", "a file with Firebase's hash parameters, or PrestaShop's cookie key")
	flags.BoolVar(&in.Fill, "fill", false, "give a password and missing details to imported accounts that nobody has signed in to")
	return command
}

func importAccounts(c *call, in importer.Request) error {
	file, size, err := openRereadable(c, c.args[0])
	if err != nil {
		return err
	}
	defer file.Close()
	in.File = io.NewSectionReader(file, 0, size)
	if path := ifGiven(c, "hash-config", c.command.Flags().GetString); path != nil {
		if in.HashConfig, err = readSmallFile("hash-config", *path); err != nil {
			return err
		}
	}

	show := c.progress()
	in.Progress = func(done, total int) {
		if total == 0 {
			show("Checked " + counted(done, "row"))
		} else {
			show(fmt.Sprintf("Importing: %d of %s", done, counted(total, "row")))
		}
	}
	var previewed bool
	in.Confirm = func(planned importer.Report) error {
		previewed = true
		c.printErr(describeProblems(planned)...)
		if !c.flag("yes") {
			c.printErr(describeImport("Will import", planned)...)
		}
		c.printErr(describeWarnings(planned)...)
		question := "Import " + counted(planned.Imported, "account")
		if planned.Filled > 0 {
			question += ", fill in " + counted(planned.Filled, "more account")
		}
		if in.Invite {
			question += ", and invite everyone in the file who has no password"
		}
		return c.confirm(question + "?")
	}

	report, err := c.Import.Run(c.ctx, c.by, in)
	if !previewed {
		c.printErr(describeProblems(report)...)
		c.printErr(describeWarnings(report)...)
	}
	switch {
	case err != nil && report.Rows > 0:
		if !previewed {
			c.printErr(describeFile(report))
			c.printErr(describeTallies("skipped: ", report.SkippedWhy)...)
		}
		// Scripts get the counts and the problems of a failure too.
		return errors.Join(c.result(report), err)
	case err != nil:
		return err
	case in.DryRun:
		return c.result(report, describeImport("Would import", report)...)
	}
	return c.result(report, describeImport("Imported", report)...)
}

// openRereadable opens a file. A pipe is first copied to a temporary file that has no name, since it is read twice.
func openRereadable(c *call, path string) (*os.File, int64, error) {
	input := c.command.InOrStdin()
	if path != "-" {
		file, err := os.Open(path) //nolint:gosec // the operator's own file
		if err != nil {
			return nil, 0, err
		}
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return file, info.Size(), nil
		}
		defer file.Close()
		input = file
	}
	spool, err := os.CreateTemp("", "portero-import-")
	if err != nil {
		return nil, 0, err
	}
	var size int64
	if err = os.Remove(spool.Name()); err == nil {
		size, err = io.Copy(spool, input)
	}
	if err != nil {
		return nil, 0, errors.Join(err, spool.Close())
	}
	return spool, size, nil
}
