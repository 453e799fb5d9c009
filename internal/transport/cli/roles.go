package cli

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/role"
)

const roleTenantHelp = "the tenant's code, if several have a role of this code"

func (b Backend) rolesCommand() *cobra.Command {
	return group("roles", "Create, edit, grant and revoke roles",
		b.rolesListCommand(), b.rolesShowCommand(), b.rolesCreateCommand(), b.rolesUpdateCommand(),
		b.rolesGrantCommand(), b.rolesRevokeCommand(), b.rolesHistoryCommand())
}

func (b Backend) rolesListCommand() *cobra.Command {
	var tenant string
	command := &cobra.Command{
		Use: "list", Short: "List the roles", Args: cobra.NoArgs,
		RunE: b.withServices(func(c *call) error {
			roles, err := c.Roles.List(c.ctx, c.by, tenant)
			if err != nil {
				return err
			}
			return list(c, roles, "CODE NAME LEVEL TENANT ACTIVE PERMISSIONS", func(r role.Role) []string {
				return []string{r.Code, r.Name, strconv.Itoa(r.Level), orEmpty(r.Tenant), strconv.FormatBool(r.Active), strconv.Itoa(len(r.Permissions))}
			})
		}),
	}
	command.Flags().StringVar(&tenant, "tenant", "", "only those that this tenant's people can hold")
	return command
}

// onRole is a command whose argument is a role's code.
func (b Backend) onRole(command *cobra.Command, run func(*call, role.Role) error) *cobra.Command {
	tenant := command.Flags().String("tenant", "", roleTenantHelp)
	command.Args = cobra.ExactArgs(1)
	command.RunE = b.withServices(func(c *call) error {
		found, err := c.Roles.Find(c.ctx, c.by, *tenant, c.args[0])
		if err != nil {
			return err
		}
		return run(c, found)
	})
	return command
}

func (b Backend) rolesShowCommand() *cobra.Command {
	return b.onRole(&cobra.Command{Use: "show ROLE", Short: "Describe a role", Example: "  authctl roles show SOPORTE"}, func(c *call, r role.Role) error {
		rows := [][]string{
			{"Id", strconv.Itoa(r.ID)}, {"Code", r.Code}, {"Name", r.Name}, {"Description", orEmpty(r.Description)}, {"Level", strconv.Itoa(r.Level)},
			{"Tenant", cmp.Or(orEmpty(r.Tenant), "all")}, {"System", strconv.FormatBool(r.System)}, {"Active", strconv.FormatBool(r.Active)},
		}
		for _, permission := range r.Permissions {
			rows = append(rows, []string{"Permission", permission})
		}
		return c.table(r, rows)
	})
}

// withRoleFlags adds the flags that roleEdit reads, and returns their names.
func withRoleFlags(command *cobra.Command) []string {
	flags := command.Flags()
	flags.String("name", "", "its name, for people")
	flags.String("description", "", "what it is for")
	flags.Int("level", 1, "1 to 5; 5 makes a superadmin")
	flags.StringSlice("permission", nil, "every permission that it gives (repeatable, or separated by commas)")
	flags.Bool("active", true, "--active=false makes it give nothing")

	command.Long = command.Short + ". It may list other services' permissions beside Portero's own:\n"
	for _, permission := range access.Permissions() {
		command.Long += "\n  " + string(permission)
	}
	return []string{"name", "description", "level", "permission", "active"}
}

func roleEdit(c *call) role.RoleEdit {
	flags := c.command.Flags()
	return role.RoleEdit{
		Name: ifGiven(c, "name", flags.GetString), Description: ifGiven(c, "description", flags.GetString), Level: ifGiven(c, "level", flags.GetInt),
		Permissions: ifGiven(c, "permission", flags.GetStringSlice), Active: ifGiven(c, "active", flags.GetBool),
	}
}

func (b Backend) rolesCreateCommand() *cobra.Command {
	var in role.NewRole
	command := &cobra.Command{
		Use: "create --code C --name N", Short: "Create a role", Args: cobra.NoArgs,
		Example: "  authctl roles create --code CAJERO --name Cajero --tenant acme --level 2 --permission VER_CUENTAS,pos:refund",
		RunE: b.withServices(func(c *call) error {
			in.RoleEdit = roleEdit(c)
			created, err := c.Roles.Create(c.ctx, c.by, in)
			if err != nil {
				return err
			}
			warnOfNearMisses(c, created.Permissions)
			return c.result(created, "Created role "+created.Code)
		}),
	}
	command.Flags().StringVar(&in.Code, "code", "", "a short name, which never changes")
	command.Flags().StringVar(&in.Tenant, "tenant", "", "the tenant whose role it is (default: a global role)")
	withRoleFlags(command)
	command.MarkFlagsOneRequired("code")
	command.MarkFlagsOneRequired("name")
	return command
}

func (b Backend) rolesUpdateCommand() *cobra.Command {
	command := &cobra.Command{Use: "update ROLE", Short: "Edit a role", Example: "  authctl roles update CAJERO --active=false"}
	command.MarkFlagsOneRequired(withRoleFlags(command)...)
	return b.onRole(command, func(c *call, found role.Role) error {
		updated, err := c.Roles.Update(c.ctx, c.by, found.ID, roleEdit(c))
		if err != nil {
			return err
		}
		warnOfNearMisses(c, updated.Permissions)
		return c.result(updated, "Updated role "+updated.Code)
	})
}

type grantReport struct {
	Account uuid.UUID `json:"account_id"`
	Role    string    `json:"rol"`
	Result  string    `json:"result"`
	Until   time.Time `json:"fecha_expiracion,omitzero"`
}

func (b Backend) rolesGrantCommand() *cobra.Command {
	var end string
	command := &cobra.Command{
		Use: "grant ACCOUNT ROLE", Short: "Give an employee a role", Args: cobra.ExactArgs(2),
		Example: "  authctl roles grant luis@example.com SOPORTE\n  authctl roles grant luis@example.com ADMIN --until 2030-01-31",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			until, err := parseUntil(end)
			if err != nil {
				return err
			}
			code := strings.ToUpper(c.args[1])
			if err := c.Roles.Grant(c.ctx, c.by, account, code, until); err != nil {
				return err
			}
			return c.result(grantReport{account, code, "granted", until}, "Granted "+code+" to "+c.args[0])
		}),
	}
	command.Flags().StringVar(&end, "until", "", "an RFC 3339 time, or the last day in UTC (default: for good)")
	return command
}

func parseUntil(value string) (time.Time, error) {
	if day, err := time.Parse(time.DateOnly, value); err == nil {
		return day.AddDate(0, 0, 1), nil
	}
	until, err := time.Parse(time.RFC3339, value)
	if err != nil && value != "" {
		return until, usageError("--until takes a date (YYYY-MM-DD) or an RFC 3339 time")
	}
	return until, nil
}

func (b Backend) rolesRevokeCommand() *cobra.Command {
	return &cobra.Command{
		Use: "revoke ACCOUNT ROLE", Short: "Take a role away", Args: cobra.ExactArgs(2),
		Example: "  authctl roles revoke luis@example.com SOPORTE",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			code := strings.ToUpper(c.args[1])
			if err := c.Roles.Revoke(c.ctx, c.by, account, code); err != nil {
				return err
			}
			return c.result(grantReport{Account: account, Role: code, Result: "revoked"}, "Revoked "+code+" from "+c.args[0])
		}),
	}
}

func (b Backend) rolesHistoryCommand() *cobra.Command {
	return &cobra.Command{
		Use: "history ACCOUNT", Short: "List an account's grants, past and present", Args: cobra.ExactArgs(1),
		Example: "  authctl roles history luis@example.com",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			history, err := c.Roles.History(c.ctx, c.by, account, false)
			if err != nil {
				return err
			}
			return list(c, history.Grants, "ROLE IN-FORCE GRANTED BY EXPIRES REVOKED", func(g role.Assignment) []string {
				var grantor string
				if g.Grantor != nil {
					grantor = g.Grantor.Username
				}
				return []string{g.Role.Code, strconv.FormatBool(g.InForce), formatTime(&g.GrantedAt), grantor, formatTime(g.ExpiresAt), formatTime(g.RevokedAt)}
			})
		}),
	}
}
