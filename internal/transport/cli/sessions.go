package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/session"
)

func (b Backend) sessionsCommand() *cobra.Command {
	return &cobra.Command{
		Use: "sessions ACCOUNT", Short: "List an account's active sessions", Args: operands,
		Example: "  authctl sessions ana@example.com",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			sessions, err := c.Sessions.List(c.ctx, c.by, account)
			if err != nil {
				return err
			}
			return list(c, sessions, "ID DEVICE ADDRESS OPENED LAST-USED EXPIRES APP", func(s session.Info) []string {
				return []string{s.ID.String(), s.Device, s.IP, formatTime(&s.CreatedAt), formatTime(s.LastUsedAt), formatTime(&s.ExpiresAt), s.App}
			})
		}),
	}
}

type revocationReport struct {
	Count  int  `json:"sesiones_revocadas"`
	DryRun bool `json:"dry_run"`
}

func (b Backend) revokeSessionsCommand() *cobra.Command {
	var scope session.Scope
	var reason string
	var all bool
	command := &cobra.Command{
		Use:   "revoke-sessions (ACCOUNT | --type CLIENTE|EMPLEADO | --tenant CODE | --all)",
		Short: "End the sessions of one account or of many",
		Long:  "Ends sessions in batches, so that logins go on meanwhile. --type and --tenant can be combined.",
		Example: "  authctl revoke-sessions ana@example.com --reason 'lost phone'\n" +
			"  authctl revoke-sessions --type EMPLEADO --dry-run\n  authctl revoke-sessions --all --yes",
		Args: func(command *cobra.Command, args []string) error {
			for name, value := range map[string]string{"type": scope.UserType, "tenant": scope.Tenant} {
				// An unset shell variable must not widen the scope.
				if command.Flags().Changed(name) && strings.TrimSpace(value) == "" {
					return usageError("--" + name + " is empty")
				}
			}
			targets := len(args)
			for _, given := range []bool{all, scope != session.Scope{}} {
				if given {
					targets++
				}
			}
			switch {
			case targets != 1:
				return usageError("give exactly one of ACCOUNT, --type or --tenant, and --all")
			case !slices.Contains([]string{"", "CLIENTE", "EMPLEADO"}, strings.ToUpper(scope.UserType)):
				return usageError("--type must be CLIENTE or EMPLEADO")
			}
			return nil
		},
		RunE: b.withServices(func(c *call) error { return revokeSessions(c, scope, reason) }),
	}
	flags := command.Flags()
	flags.StringVar(&scope.UserType, "type", "", "every CLIENTE or every EMPLEADO")
	flags.StringVar(&scope.Tenant, "tenant", "", "everyone in this tenant")
	flags.BoolVar(&all, "all", false, "everyone")
	flags.StringVar(&reason, "reason", "", "why, for the audit log")
	flags.Bool("dry-run", false, "count the sessions and end none")
	return command
}

func revokeSessions(c *call, scope session.Scope, reason string) (err error) {
	if len(c.args) == 1 {
		if scope.Account, err = c.Accounts.Resolve(c.ctx, c.by, c.args[0]); err != nil {
			return err
		}
	}
	due, err := c.Sessions.Count(c.ctx, c.by, scope)
	if err != nil {
		return err
	}
	var ended int
	switch {
	case c.flag("dry-run"):
		return c.result(revocationReport{Count: due, DryRun: true}, "Would revoke "+counted(due, "session"))
	case len(c.args) == 1:
		ended, err = c.Sessions.RevokeAccount(c.ctx, c.by, scope.Account, reason)
	default:
		if err := c.confirm("Revoke " + counted(due, "session") + "?"); err != nil {
			return err
		}
		report := c.progress()
		ended, err = c.Sessions.RevokeMany(c.ctx, c.by, scope, reason, func(soFar int) { report(fmt.Sprintf("%d of %d", soFar, due)) })
	}
	if err != nil && ended > 0 {
		return fmt.Errorf("stopped after revoking %s; run it again for the rest: %w", counted(ended, "session"), err)
	}
	if err != nil {
		return err
	}
	return c.result(revocationReport{Count: ended}, "Revoked "+counted(ended, "session"))
}
