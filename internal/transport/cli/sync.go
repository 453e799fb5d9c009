package cli

import (
	"cmp"
	"fmt"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/usersync"
)

func (b Backend) syncCommand() *cobra.Command {
	return group("sync", "Keep accounts in step between a centre and its shops",
		b.issueSyncKeyCommand(), b.revokeSyncKeyCommand(),
		&cobra.Command{
			Use: "keys", Short: "List the shops' keys, at the centre", Args: cobra.NoArgs,
			Example: "  authctl sync keys", RunE: b.withServices(listSyncKeys),
		},
		&cobra.Command{
			Use: "run", Short: "Sync this shop now", Args: cobra.NoArgs,
			Long:    "Exits 1 if the run fails. Accounts that one side refuses do not fail it: sync status lists them.",
			Example: "  authctl sync run", RunE: b.withServices(runSync),
		},
		&cobra.Command{
			Use: "status", Short: "Show this shop's link, or this centre's shops", Args: cobra.NoArgs,
			Example: "  authctl sync status --json", RunE: b.withServices(showSyncStatus),
		},
	)
}

func (b Backend) issueSyncKeyCommand() *cobra.Command {
	var tenant, name string
	command := &cobra.Command{
		Use: "issue-key [--tenant CODE] [--name NAME]", Short: "Make a key for one shop, at the centre", Args: cobra.NoArgs,
		Example: "  authctl sync issue-key --tenant acme --name 'Lima centro'",
		RunE: b.withServices(func(c *call) error {
			key, err := c.Sync.IssueKey(c.ctx, c.by, tenant, name)
			if err != nil {
				return err
			}
			return c.result(key,
				fmt.Sprintf("Issued key %s for shop %s of tenant %s. It is shown only now. At the shop, set:", key.ID, key.Name, key.Tenant),
				"  AUTH_SYNC_URL="+c.cfg.PublicURL, "  AUTH_SYNC_KEY="+key.Secret)
		}),
	}
	command.Flags().StringVar(&tenant, "tenant", "", "the tenant that the key reaches (default the first)")
	command.Flags().StringVar(&name, "name", "", "the shop's name in logs")
	return command
}

func (b Backend) revokeSyncKeyCommand() *cobra.Command {
	var tenant string
	var id uuid.UUID
	command := &cobra.Command{
		Use: "revoke-key (ID | --tenant CODE)", Short: "Revoke one key, or all of a tenant's",
		Example: "  authctl sync revoke-key --tenant acme --yes",
		Args: func(_ *cobra.Command, args []string) (err error) {
			if len(args) > 1 || (len(args) == 1) == (tenant != "") {
				return usageError("give either a key's ID or --tenant")
			}
			if len(args) == 1 {
				if id, err = uuid.Parse(args[0]); err != nil {
					return usageError("ID must be one that `authctl sync keys` lists")
				}
			}
			return nil
		},
		RunE: b.withServices(func(c *call) (err error) {
			var revoked []usersync.ShopKey
			if tenant == "" {
				if err = c.confirm("Revoke key " + id.String() + "?"); err == nil {
					revoked, err = c.Sync.RevokeKey(c.ctx, c.by, id)
				}
			} else if err = c.confirm("Revoke every key of tenant " + tenant + "?"); err == nil {
				revoked, err = c.Sync.RevokeKeys(c.ctx, c.by, tenant)
			}
			if err != nil {
				return err
			}
			return c.result(append([]usersync.ShopKey{}, revoked...), "Revoked "+counted(len(revoked), "key"))
		}),
	}
	command.Flags().StringVar(&tenant, "tenant", "", "every key of this tenant")
	return command
}

func listSyncKeys(c *call) error {
	keys, err := c.Sync.Keys(c.ctx, c.by)
	if err != nil {
		return err
	}
	return list(c, keys, "ID TENANT SHOP STATE ISSUED LAST-USED", func(key usersync.ShopKey) []string {
		return []string{key.ID.String(), key.Tenant, key.Name, syncKeyState(key), formatTime(&key.CreatedAt), formatTime(key.LastUsedAt)}
	})
}

func syncKeyState(key usersync.ShopKey) string {
	switch {
	case key.RevokedAt != nil:
		return "revoked"
	case key.Silent:
		return "silent"
	}
	return "active"
}

func runSync(c *call) error {
	report, err := c.Sync.Run(c.ctx, c.by)
	if err != nil {
		return err
	}
	lines := []string{fmt.Sprintf("Sent %s and received %d", counted(report.Sent, "account"), report.Received)}
	if report.Stuck > 0 {
		lines = append(lines, counted(report.Stuck, "account")+" could not be synced; `authctl sync status` says why")
	}
	return c.result(report, lines...)
}

func showSyncStatus(c *call) error {
	status, err := c.Sync.Status(c.ctx, c.by)
	if err != nil {
		return err
	}
	var rows [][]string
	if link := status.Link; link != nil {
		rows = [][]string{
			{"Centre", link.URL}, {"Tenant", link.Tenant}, {"Direction", link.Direction}, {"Running", fmt.Sprint(link.Running)},
			{"Last success", cmp.Or(formatTime(link.LastSuccess), "never")}, {"Last attempt", cmp.Or(formatTime(link.LastAttempt), "never")},
			{"Failed runs in a row", fmt.Sprint(link.FailedRuns)}, {"Last error", link.LastError},
			{"Waiting to be sent", fmt.Sprint(link.Unsent)}, {"Withheld (global role)", fmt.Sprint(link.Withheld)}, {"Stuck", fmt.Sprint(link.Stuck)},
		}
		for _, problem := range link.Problems {
			rows = append(rows, []string{problem.ID.String(), problem.Error})
		}
	}
	for _, key := range status.Keys {
		rows = append(rows, []string{
			"Shop " + key.Name, fmt.Sprintf("%s, tenant %s, last seen %s", syncKeyState(key), key.Tenant, cmp.Or(formatTime(key.LastUsedAt), "never")),
		})
	}
	if len(rows) == 0 {
		return c.result(status, "Sync is not set up: issue a key at the centre, and set AUTH_SYNC_URL and AUTH_SYNC_KEY at the shop")
	}
	return c.table(status, append(rows, []string{"Recent failures", fmt.Sprint(status.Failures)}))
}
