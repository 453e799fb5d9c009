package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/usecase/importer"
)

const importHelp = `Creates accounts from a CSV or JSON Lines file, or from standard input with "-". Its columns are
email, nombre, apellido, telefono, dni, nombre_usuario, tipo_usuario, password_hash,
email_verificado and roles, or their English names. Only email is required.

The whole file is checked before anything is written. Accounts that exist are left as they
are, so it is safe to run again.`

func (b Backend) importCommand() *cobra.Command {
	var in importer.Request
	command := &cobra.Command{
		Use: "import FILE", Short: "Create accounts from a CSV or JSON Lines file", Long: importHelp, Args: cobra.ExactArgs(1),
		Example: "  authctl accounts import customers.csv --dry-run\n  authctl accounts import staff.jsonl --tenant norte --invite --yes",
		RunE:    b.withServices(func(c *call) error { return importAccounts(c, in) }),
	}
	flags := command.Flags()
	flags.StringVar(&in.Tenant, "tenant", "", "a tenant's code (default: the first tenant)")
	flags.BoolVar(&in.DryRun, "dry-run", false, "check the file and write nothing")
	flags.BoolVar(&in.SkipInvalid, "skip-invalid", false, "import the valid rows of a file that has invalid ones")
	flags.BoolVar(&in.Invite, "invite", false, "mail a link to choose a password to each account in the file that has none")
	flags.BoolVar(&in.Verified, "verified", false, "take an email as verified unless its row says no")
	flags.StringVar(&in.Encoding, "encoding", "", "the file's encoding, such as macintosh or cp850 (default: detect it)")
	return command
}

func importAccounts(c *call, in importer.Request) error {
	file, size, err := openRereadable(c, c.args[0])
	if err != nil {
		return err
	}
	defer file.Close()
	in.File = io.NewSectionReader(file, 0, size)

	show := c.progress()
	in.Progress = func(done, total int) {
		if total == 0 {
			show("Checked " + counted(done, "row"))
		} else {
			show(fmt.Sprintf("Importing: %d of %s", done, counted(total, "row")))
		}
	}
	in.Problem = func(problem importer.Problem) {
		c.command.PrintErrf("line %d: %s\n", problem.Line, text.Clean(problem.Cause, maxLine))
	}
	in.Confirm = func(planned importer.Report) error {
		if !c.flag("yes") {
			for _, line := range describeImport("Will import", planned) {
				c.command.PrintErrln(line)
			}
		}
		question := "Import " + counted(planned.Imported, "account")
		if in.Invite {
			question += ", and invite everyone in the file who has no password"
		}
		return c.confirm(question + "?")
	}

	report, err := c.Import.Run(c.ctx, c.by, in)
	switch {
	case err != nil && report.Rows > 0:
		// Scripts get the counts and the problems of a failure too.
		return errors.Join(c.result(report), err)
	case err != nil:
		return err
	case in.DryRun:
		return c.result(report, describeImport("Would import", report)...)
	}
	return c.result(report, describeImport("Imported", report)...)
}

func describeImport(verb string, report importer.Report) []string {
	lines := []string{verb + " " + counted(report.Imported, "account") + " of " + counted(report.Rows, "row")}
	for _, detail := range []struct {
		count int
		label string
	}{
		{report.Existing, "already there, and left as they are"},
		{report.Invalid, "invalid, and skipped"},
		{report.Converted, "known as customers with no account"},
		{report.Employees, "employees"},
		{report.WithRoles, "with roles"},
		{report.Invited, "invited by mail, which authd sends"},
		{report.InvitedLate, "already there, and now invited by mail"},
		{report.NoPassword - report.Invited, "with no password and no invitation (see --invite)"},
		{report.Unverified, "who must verify their email before they can sign in (see --verified)"},
	} {
		if detail.count > 0 {
			lines = append(lines, fmt.Sprintf("  %d %s", detail.count, detail.label))
		}
	}
	if len(report.IgnoredColumns) > 0 {
		lines = append(lines, "Ignored columns: "+strings.Join(report.IgnoredColumns, ", "))
	}
	if report.EncodingGuessed {
		lines = append(lines, "The file is not UTF-8, and was read as "+report.Encoding+" (see --encoding)")
	}
	return lines
}

// openRereadable opens a file. A pipe is first copied to a temporary file that has no name, since it is read twice.
func openRereadable(c *call, path string) (*os.File, int64, error) {
	source := c.command.InOrStdin()
	if path != "-" {
		file, err := os.Open(path) //nolint:gosec // the operator's own file
		if err != nil {
			return nil, 0, err
		}
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return file, info.Size(), nil
		}
		defer file.Close()
		source = file
	}
	spool, err := os.CreateTemp("", "portero-import-")
	if err != nil {
		return nil, 0, err
	}
	var size int64
	if err = os.Remove(spool.Name()); err == nil {
		size, err = io.Copy(spool, source)
	}
	if err != nil {
		return nil, 0, errors.Join(err, spool.Close())
	}
	return spool, size, nil
}
