package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/demo"
)

func (b Backend) demoCommand() *cobra.Command {
	return &cobra.Command{
		Use: "demo", Short: "Fill an empty development database with sample data", Args: cobra.NoArgs,
		Long: "Creates sample tenants, staff, customers, sessions and 30 days of logs, and prints the\n" +
			"passwords of a few accounts, once. It refuses production and a database that is in use.",
		Example: "  authctl demo && authd serve",
		RunE: b.withServices(func(c *call) error {
			made, err := c.Demo.Fill(c.ctx, c.by)
			if err != nil {
				return err
			}
			if err := c.printDemo(made); err != nil {
				return err
			}
			// A running authd may have summarised these days while they were still empty.
			_, err = c.Reports.Recount(c.ctx)
			return err
		}),
	}
}

func (c *call) printDemo(made demo.Result) error {
	rows := [][]string{{"EMAIL", "PASSWORD", "ROLE", "TENANT"}}
	for _, login := range made.Logins {
		rows = append(rows, []string{login.Email, login.Password, cmp.Or(login.Role, "(customer)"), login.Tenant})
	}
	if err := c.table(made, rows); err != nil || c.flag("json") {
		return err
	}
	return c.result(made, "",
		fmt.Sprintf("Sample data: %d tenants, %d accounts, %d sessions, %d log rows and %d sync operations.",
			made.Tenants, made.Accounts, made.Sessions, made.Events, made.Operations),
		"The passwords are not shown again. Run `authd serve` and open "+c.cfg.PublicURL+"/admin")
}
