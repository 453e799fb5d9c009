package cli

import (
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/report"
)

func (b Backend) auditCommand() *cobra.Command {
	return group("audit", "Read the audit log", b.auditListCommand())
}

func (b Backend) auditListCommand() *cobra.Command {
	var filter report.LogFilter
	var tenant, account string
	command := &cobra.Command{
		Use: "list", Short: "List the audit log, newest first", Args: cobra.NoArgs,
		Example: "  authctl audit list --account ana@example.com\n  authctl audit list --event login_failed --since 2030-01-01 --json",
		RunE: b.withServices(func(c *call) (err error) {
			if filter.Tenant, err = c.tenantID(tenant); err != nil {
				return err
			}
			if account != "" {
				id, err := c.Accounts.Resolve(c.ctx, c.by, account)
				if err != nil {
					return err
				}
				filter.User = id.String()
			}
			if c.flag("failed") {
				filter.Succeeded = "false"
			}
			page, err := c.Reports.AuthLogs(c.ctx, c.by, filter)
			if err != nil {
				return err
			}
			defer c.notePage(page.Pagination, page.Total)
			return list(c, page.Logs, "TIME EVENT ACCOUNT ADDRESS DEVICE CAUSE BY", auditRow)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&account, "account", "", "an account's email or id")
	flags.StringVar(&tenant, "tenant", "", "a tenant's code")
	flags.StringVar(&filter.Event, "event", "", "an event's name, such as login_failed")
	flags.Bool("failed", false, "only failures")
	flags.StringVar(&filter.IP, "ip", "", "an IP address")
	flags.StringVar(&filter.From, "since", "", "a date or an RFC 3339 time")
	flags.StringVar(&filter.To, "until", "", "a date, which is included, or an RFC 3339 time")
	flags.StringVar(&filter.Zone, "zone", "", "the zone of those dates, such as America/Lima (default: UTC)")
	flags.BoolVar(&filter.IncludeReads, "reads", false, "also what staff have only looked at")
	flags.IntVar(&filter.Limit, "limit", 50, "rows on a page, up to 200")
	flags.IntVar(&filter.Page, "page", 1, "which page")
	flags.StringVar(&filter.Token, "cursor", "", "go on from where an earlier list stopped, whatever has been logged since")
	command.MarkFlagsMutuallyExclusive("page", "cursor")
	cobra.CheckErr(command.RegisterFlagCompletionFunc("event", cobra.FixedCompletions(report.EventNames(), cobra.ShellCompDirectiveNoFileComp)))
	return command
}

func auditRow(log report.AuthLog) []string {
	who := orEmpty(log.Attempted)
	if log.User != nil {
		who = log.User.Email
	}
	return []string{formatTime(&log.At), log.Event, who, orEmpty(log.IP), orEmpty(log.Device), orEmpty(log.Cause), log.Actor.Label()}
}
