package cli

import (
	"cmp"
	"strconv"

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
	command.Args = operands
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
