package cli

import (
	"slices"

	"github.com/spf13/cobra"
)

const authctlHelp = `Administers Portero through the same use cases and settings as authd, straight on the
database, whether or not authd is running. ACCOUNT is an email or an account id.

Exit codes: 0 done, 1 refused or failed, 2 wrong usage.`

// Authctl is the operator's program.
func Authctl(b Backend) *cobra.Command {
	return newRoot("authctl", "Administer Portero", authctlHelp, slices.Concat(
		b.stateCommands(), b.managementCommands(), b.operationsCommands(), b.syncCommands(), b.ssoCommands(), b.mfaCommands(), b.demoCommands(),
		[]*cobra.Command{
			b.createEmployeeCommand(), b.sessionsCommand(), b.revokeSessionsCommand(), b.migrateCommand(), b.mailCommand(), configCommand(),
			group("accounts", "Find, edit, import, export and erase accounts",
				slices.Concat(b.directoryCommands(), b.editCommands(), b.privacyCommands(), b.importCommands())...),
		},
	)...)
}
