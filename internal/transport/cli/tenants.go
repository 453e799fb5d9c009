package cli

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

const firstTenantHelp = "a tenant's code (default: the first tenant)"

func (b Backend) tenantsCommand() *cobra.Command {
	return group("tenants", "Create, list and edit tenants",
		b.tenantsCreateCommand(), b.tenantsListCommand(), b.tenantsShowCommand(), b.tenantsUpdateCommand())
}

// withTenantFlags adds the flags that tenantEdit reads, and returns their names.
func withTenantFlags(command *cobra.Command) []string {
	flags := command.Flags()
	flags.String("subdomain", "", "the first label of the host at which its people register")
	flags.String("name", "", "its legal name")
	flags.String("trade-name", "", "the name that it trades under")
	flags.String("installation", "", strings.Join(tenant.Installations, ", "))
	flags.String("state", "", strings.Join(tenant.States, ", "))
	flags.String("plan", "", strings.Join(tenant.Plans, ", "))
	flags.String("require-mfa", "", "who must have a second factor: "+strings.Join(tenant.MFAScopes, ", "))
	flags.Bool("sync", false, "let it sync with other installations (--sync=false stops it)")
	flags.Bool("geolocation", false, "turn its people's addresses into places (--geolocation=false stops it)")
	flags.Bool("email-login", false, "let its customers sign in with a mailed code (--email-login=false stops it)")
	flags.StringArray("policy", nil, "override a setting, as NAME=VALUE; NAME= removes the override (repeatable)")

	command.Long = command.Short + ". --policy takes these settings:\n"
	for _, setting := range config.PolicySettings() {
		command.Long += "\n  " + setting.Name
	}
	return append(withBrandFlags(flags),
		"subdomain", "name", "trade-name", "installation", "state", "plan", "require-mfa", "geolocation", "sync", "email-login", "policy")
}

func tenantEdit(c *call) (tenant.TenantEdit, error) {
	flags := c.command.Flags()
	text := func(name string) *string { return ifGiven(c, name, flags.GetString) }
	edit := tenant.TenantEdit{
		Subdomain: text("subdomain"), Name: text("name"), TradeName: text("trade-name"), Installation: text("installation"),
		State: text("state"), Plan: text("plan"), RequireMFA: text("require-mfa"), Geolocation: ifGiven(c, "geolocation", flags.GetBool),
		SyncEnabled: ifGiven(c, "sync", flags.GetBool), EmailLogin: ifGiven(c, "email-login", flags.GetBool), Policy: config.Overrides{},
	}
	var err error
	if edit.BrandEdit, err = brandEdit(c); err != nil {
		return edit, err
	}
	settings, err := flags.GetStringArray("policy")
	for _, setting := range settings {
		name, value, found := strings.Cut(setting, "=")
		if !found {
			return edit, usageError("--policy takes NAME=VALUE")
		}
		edit.Policy[name] = value
	}
	return edit, err
}

func (b Backend) tenantsCreateCommand() *cobra.Command {
	var code string
	command := &cobra.Command{
		Use: "create --code C --subdomain S --name N", Short: "Create a tenant", Args: cobra.NoArgs,
		Example: "  authctl tenants create --code acme --subdomain acme --name 'ACME S.A.' --policy MAX_INTENTOS_LOGIN=3",
		RunE: b.withServices(func(c *call) error {
			edit, err := tenantEdit(c)
			if err != nil {
				return err
			}
			created, err := c.Tenants.Create(c.ctx, c.by, tenant.NewTenant{Code: code, TenantEdit: edit})
			if err != nil {
				return err
			}
			return c.result(created, "Created tenant "+created.Code+" with id "+strconv.Itoa(created.ID))
		}),
	}
	command.Flags().StringVar(&code, "code", "", "a short name, which never changes")
	withTenantFlags(command)
	for _, name := range []string{"code", "subdomain", "name"} {
		command.MarkFlagsOneRequired(name)
	}
	return command
}

func (b Backend) tenantsUpdateCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "update CODE", Short: "Edit a tenant", Args: operands,
		Example: "  authctl tenants update acme --state suspendido\n  authctl tenants update acme --require-mfa empleados --policy MAX_INTENTOS_LOGIN=",
		RunE: b.withServices(func(c *call) error {
			edit, err := tenantEdit(c)
			if err != nil {
				return err
			}
			found, err := c.Tenants.Find(c.ctx, c.by, c.args[0])
			if err != nil {
				return err
			}
			updated, err := c.Tenants.Update(c.ctx, c.by, found.ID, edit)
			if err != nil {
				return err
			}
			return c.result(updated, "Updated tenant "+updated.Code)
		}),
	}
	command.MarkFlagsOneRequired(withTenantFlags(command)...)
	return command
}

func (b Backend) tenantsListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the tenants", Args: cobra.NoArgs,
		RunE: b.withServices(func(c *call) error {
			tenants, err := c.Tenants.List(c.ctx, c.by, tenant.Filter{})
			if err != nil {
				return err
			}
			return list(c, tenants, "ID CODE SUBDOMAIN NAME STATE INSTALLATION LAST-LOGIN", func(t tenant.Tenant) []string {
				return []string{strconv.Itoa(t.ID), t.Code, t.Subdomain, t.Name, t.State, t.Installation, formatTime(t.LastAccess)}
			})
		}),
	}
}

func (b Backend) tenantsShowCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show CODE", Short: "Describe a tenant", Args: operands, Example: "  authctl tenants show principal",
		RunE: b.withServices(func(c *call) error {
			t, err := c.Tenants.Find(c.ctx, c.by, c.args[0])
			if err != nil {
				return err
			}
			rows := [][]string{
				{"Id", strconv.Itoa(t.ID)}, {"Code", t.Code}, {"Subdomain", t.Subdomain}, {"Name", t.Name}, {"Trade name", orEmpty(t.TradeName)},
				{"State", t.State}, {"Plan", t.Plan}, {"Installation", t.Installation}, {"Requires MFA of", t.RequireMFA},
				{"Email login", strconv.FormatBool(t.EmailLogin)}, {"Sync", strconv.FormatBool(t.SyncEnabled)}, {"Last sync", formatTime(t.LastSync)},
				{"Geolocation", strconv.FormatBool(t.Geolocation)}, {"Last login", cmp.Or(formatTime(t.LastAccess), "never")}, {"Created", formatTime(&t.CreatedAt)},
			}
			rows = append(rows, brandRows(t.Branding)...)
			for _, name := range slices.Sorted(maps.Keys(t.Policy)) {
				rows = append(rows, []string{name, t.Policy[name]})
			}
			return c.table(t, rows)
		}),
	}
}

// tenantID is the id of the tenant with a code, and 0 for no code.
func (c *call) tenantID(code string) (int, error) {
	if code == "" {
		return 0, nil
	}
	found, err := c.Tenants.Find(c.ctx, c.by, code)
	return found.ID, err
}
