package cli

import (
	"github.com/google/uuid"
	"github.com/spf13/cobra"
)

func (b Backend) mfaCommand() *cobra.Command {
	return group("mfa", "Manage second factors",
		b.accountAct("mfa reset", "Remove the second factor and the passkeys of someone who has lost them, and end their sessions", "Reset",
			func(c *call, id uuid.UUID) error { return c.MFA.Reset(c.ctx, c.by, id) }),
	)
}
