package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/report"
)

func (b Backend) accountsCommand() *cobra.Command {
	return group("accounts", "Find, edit, import, export and erase accounts", slices.Concat(
		[]*cobra.Command{b.accountsListCommand(), b.accountsShowCommand(), b.importCommand(), b.exportAllCommand(), b.oldHashesCommand()},
		b.editCommands(), b.privacyCommands())...)
}

func (b Backend) accountsListCommand() *cobra.Command {
	var filter report.UserFilter
	var tenant string
	command := &cobra.Command{
		Use: "list", Short: "List accounts, newest first", Args: cobra.NoArgs,
		Example: "  authctl accounts list --search 'maria perez'\n  authctl accounts list --tenant acme --state BLOQUEADA --json",
		RunE: b.withServices(func(c *call) error {
			tenantID, err := c.tenantID(tenant)
			if err != nil {
				return err
			}
			filter.Kind, filter.State = strings.ToUpper(filter.Kind), strings.ToUpper(filter.State)
			page, err := c.Reports.Users(c.ctx, c.by, tenantID, filter)
			if err != nil {
				return err
			}
			defer c.notePage(page.Pagination, page.Total)
			return list(c, page.Users, "ID EMAIL NAME TYPE STATE TENANT ROLES LAST-LOGIN", func(u report.User) []string {
				return []string{u.ID.String(), u.Email, u.Name + " " + u.Surname, u.Kind, u.State, u.Tenant.Code, rolesInForce(u), formatTime(u.LastAccess)}
			})
		}),
	}
	flags := command.Flags()
	flags.StringVar(&filter.Search, "search", "", "words in the names or the email")
	flags.StringVar(&tenant, "tenant", "", "a tenant's code")
	flags.StringVar(&filter.Kind, "type", "", "CLIENTE or EMPLEADO")
	flags.StringVar(&filter.State, "state", "", "ACTIVA, INACTIVA, BLOQUEADA or PENDIENTE_VERIFICACION")
	flags.BoolVar(&filter.Deleted, "deleted", false, "include deleted accounts")
	flags.StringVar(&filter.SortBy, "sort", "", "fecha_creacion, fecha_ultimo_acceso or nombre_usuario")
	flags.StringVar(&filter.Order, "order", "desc", "asc or desc")
	flags.IntVar(&filter.Limit, "limit", 50, "accounts on a page, up to 100")
	flags.IntVar(&filter.Page, "page", 1, "which page")
	return command
}

func rolesInForce(user report.User) string {
	var codes []string
	for _, held := range user.Roles {
		if held.InForce {
			codes = append(codes, held.Code)
		}
	}
	return strings.Join(codes, ",")
}

func (b Backend) accountsShowCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show ACCOUNT", Short: "Describe an account", Args: operands, Example: "  authctl accounts show ana@example.com",
		RunE: b.withAccount(func(c *call, account uuid.UUID) error {
			u, err := c.Reports.User(c.ctx, c.by, account, true)
			if err != nil {
				return err
			}
			return c.table(u, [][]string{
				{"Id", u.ID.String()}, {"Email", u.Email}, {"Username", u.Username}, {"Name", u.Name + " " + u.Surname},
				{"DNI", orEmpty(u.DNI)}, {"Phone", orEmpty(u.Phone)}, {"Type", u.Kind}, {"Tenant", u.Tenant.Code}, {"Roles", rolesInForce(u)},
				{"State", u.State}, {"Deleted", strconv.FormatBool(u.Deleted)}, {"Email verified", strconv.FormatBool(u.EmailVerified)},
				{"Second factor", strconv.FormatBool(u.MFA)}, {"Provider", u.Provider},
				{"Failed logins", fmt.Sprint(u.FailedLogins)}, {"Locked until", formatTime(u.LockedUntil)},
				{"Last login", cmp.Or(formatTime(u.LastAccess), "never")}, {"Last address", orEmpty(u.LastIP)},
				{"Synced from", orEmpty(u.SyncedFrom)}, {"Created", formatTime(&u.CreatedAt)},
			})
		}),
	}
}
