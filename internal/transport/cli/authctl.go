package cli

import (
	"github.com/spf13/cobra"
)

const authctlHelp = `Administers Portero through the same use cases and settings as authd, straight on the
database, whether or not authd is running. ACCOUNT is an email or an account id.

Exit codes: 0 done, 1 refused or failed, 2 wrong usage.`

// Authctl is the operator's program.
func Authctl(b Backend) *cobra.Command {
	root := newRoot("authctl", "Administer Portero", authctlHelp, append(b.stateCommands(),
		b.accountsCommand(), b.createEmployeeCommand(), b.sessionsCommand(), b.revokeSessionsCommand(), b.mfaCommand(),
		b.tenantsCommand(), b.rolesCommand(), b.appsCommand(), b.ssoCommand(), b.syncCommand(), b.auditCommand(),
		b.migrateCommand(), b.backupCommand(), b.jobsCommand(), b.webhooksCommand(), b.keysCommand(), b.mailCommand(), b.demoCommand(), configCommand(), doctorCommand(),
	)...)
	b.assist(root)
	return root
}
