package cli

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

func (b Backend) appsCommand() *cobra.Command {
	return group("apps", "Manage the apps that sign people in through Portero",
		b.appsAddCommand(), b.appsListCommand(), b.appsShowCommand(), b.appsUpdateCommand(), b.appsRotateCommand(), b.appsRemoveCommand())
}

// addAppFlags adds the flags that appEdit reads, and returns their names. Addresses may hold commas, so no list is split.
func addAppFlags(command *cobra.Command) (names []string) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.String("name", "", "what the sign-in page calls it (default: its code)")
	flags.String("for", "", "serve only CLIENTE or only EMPLEADO accounts")
	flags.StringArray("redirect-uri", nil, "an address to which people come back signed in (repeatable)")
	flags.StringArray("post-logout-uri", nil, "an address to which people come back signed out (repeatable)")
	flags.String("backchannel-logout-uri", "", "the address that is told when a session ends")
	flags.Bool("no-pkce", false, "let a confidential app leave PKCE out")
	flags.StringSlice("grant", nil, strings.Join(apps.Grants(), ", ")+" (repeatable; default: the first two)")
	flags.StringSlice("scope", nil, "a scope that it may ask for, beside the standard ones (repeatable)")
	flags.String("audience", "", "the aud of its access tokens (default: AUTH_AUDIENCE, or a third party's client_id)")
	flags.String("role", "", "a role's code, for the tokens of client_credentials")
	flags.VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	command.Flags().AddFlagSet(flags)
	return names
}

func appEdit(c *call) apps.AppEdit {
	flags := c.command.Flags()
	return apps.AppEdit{
		Name: ifGiven(c, "name", flags.GetString), UserType: ifGiven(c, "for", flags.GetString), NoPKCE: ifGiven(c, "no-pkce", flags.GetBool),
		RedirectURIs: ifGiven(c, "redirect-uri", flags.GetStringArray), PostLogoutURIs: ifGiven(c, "post-logout-uri", flags.GetStringArray),
		BackchannelURI: ifGiven(c, "backchannel-logout-uri", flags.GetString),
		Grants:         ifGiven(c, "grant", flags.GetStringSlice), Scopes: ifGiven(c, "scope", flags.GetStringSlice),
		Audience: ifGiven(c, "audience", flags.GetString), Role: ifGiven(c, "role", flags.GetString),
	}
}

func (b Backend) appsAddCommand() *cobra.Command {
	var in apps.NewApp
	command := &cobra.Command{
		Use: "add CODE", Short: "Register an app, and print its client_id and secret", Args: operands,
		Long: "By default an app keeps a secret, is your own and belongs to the first tenant. It may ask for the scopes\n" + string(scope.Standard) + ".",
		Example: "  authctl apps add shop --name 'Online shop' --redirect-uri https://shop.example.com/callback\n" +
			"  authctl apps add till --public --for EMPLEADO --grant device_code --grant refresh_token\n" +
			"  authctl apps add crm --grant client_credentials --role SOPORTE",
		RunE: b.withServices(func(c *call) error {
			in.Code, in.AppEdit = c.args[0], appEdit(c)
			added, err := c.Apps.Add(c.ctx, c.by, in)
			if err != nil {
				return err
			}
			if slices.Contains(added.Grants, apps.AuthorizationCode) && len(added.RedirectURIs) == 0 {
				c.command.PrintErrln("Nobody can sign in to it until it has an address: authctl apps update", added.Code, "--redirect-uri URL")
			}
			return c.credentials(added, "Added "+added.Name)
		}),
	}
	addAppFlags(command)
	flags := command.Flags()
	flags.StringVar(&in.Tenant, "tenant", "", firstTenantHelp)
	flags.BoolVar(&in.AllTenants, "all-tenants", false, "serve the people of every tenant")
	flags.BoolVar(&in.Public, "public", false, "it cannot keep a secret: it runs in a browser, on a phone or on a kiosk")
	flags.BoolVar(&in.ThirdParty, "third-party", false, "it is not your own, so people are asked for their consent")
	command.MarkFlagsMutuallyExclusive("tenant", "all-tenants")
	return command
}

// credentials prints what an app needs, as lines of an environment file.
func (c *call) credentials(app apps.App, done string) error {
	lines := []string{"  OIDC_ISSUER=" + c.cfg.PublicURL, "  OIDC_CLIENT_ID=" + app.ClientID.String()}
	if app.Secret == "" {
		return c.result(app, append([]string{done + "."}, lines...)...)
	}
	return c.result(app, slices.Concat([]string{done + ". This secret is not shown again."}, lines, []string{"  OIDC_CLIENT_SECRET=" + app.Secret})...)
}

func appKind(app apps.App) string {
	kind := "confidential"
	if app.Public {
		kind = "public"
	}
	if app.ThirdParty {
		kind += ", third party"
	}
	return kind
}

func (b Backend) appsListCommand() *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the apps", Args: cobra.NoArgs,
		RunE: b.withServices(func(c *call) error {
			found, err := c.Apps.List(c.ctx, c.by)
			if err != nil {
				return err
			}
			return list(c, found, "CODE NAME CLIENT-ID TENANT KIND GRANTS", func(app apps.App) []string {
				return []string{app.Code, app.Name, app.ClientID.String(), cmp.Or(app.Tenant, "(all)"), appKind(app), strings.Join(app.Grants, ",")}
			})
		}),
	}
}

func (b Backend) appsShowCommand() *cobra.Command {
	return &cobra.Command{
		Use: "show CODE", Short: "Describe an app", Args: operands,
		RunE: b.withServices(func(c *call) error {
			app, err := c.Apps.Get(c.ctx, c.by, c.args[0])
			if err != nil {
				return err
			}
			rows := [][]string{
				{"Code", app.Code}, {"Name", app.Name}, {"Client id", app.ClientID.String()}, {"Kind", appKind(app)},
				{"Tenant", cmp.Or(app.Tenant, "(all)")}, {"For", cmp.Or(app.UserType, "(anyone)")}, {"PKCE required", strconv.FormatBool(!app.NoPKCE)},
				{"Grants", strings.Join(app.Grants, " ")}, {"Scopes", string(scope.Standard.With(app.Scopes...))},
				{"Audience", cmp.Or(app.Audience, "(default)")}, {"Role", app.Role},
				{"Old secret works until", formatTime(app.OldSecretUntil)}, {"Back-channel logout", app.BackchannelURI},
			}
			for _, address := range app.RedirectURIs {
				rows = append(rows, []string{"Redirect address", address})
			}
			for _, address := range app.PostLogoutURIs {
				rows = append(rows, []string{"Post-logout address", address})
			}
			return c.table(app, rows)
		}),
	}
}

func (b Backend) appsUpdateCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "update CODE", Short: "Change an app", Args: operands,
		Long:    "A repeatable flag replaces its whole list, and an empty value clears. Sessions that have more than the app now allows end.",
		Example: "  authctl apps update shop --redirect-uri https://shop.example.com/callback --redirect-uri http://localhost:3000/callback",
		RunE: b.withServices(func(c *call) error {
			updated, err := c.Apps.Update(c.ctx, c.by, c.args[0], appEdit(c))
			if err != nil {
				return err
			}
			return c.result(updated, "Updated "+updated.Name)
		}),
	}
	command.MarkFlagsOneRequired(addAppFlags(command)...)
	return command
}

func (b Backend) appsRotateCommand() *cobra.Command {
	var overlap time.Duration
	command := &cobra.Command{
		Use: "rotate-secret CODE", Short: "Give an app a new secret", Args: operands,
		Long: "The old secret works through the overlap. After a leak use --overlap 0, which also revokes the app's own tokens.",
		RunE: b.withServices(func(c *call) error {
			app, err := c.Apps.Get(c.ctx, c.by, c.args[0])
			if err != nil {
				return err
			}
			if overlap == 0 && !app.Public {
				if err := c.confirm("Stop the secret of " + app.Name + " from working, now?"); err != nil {
					return err
				}
			}
			rotated, err := c.Apps.RotateSecret(c.ctx, c.by, c.args[0], overlap)
			if err != nil {
				return err
			}
			if rotated.OldSecretUntil == nil {
				return c.credentials(rotated, "The old secret and the app's own tokens have stopped working")
			}
			if app.OldSecretUntil != nil {
				c.command.PrintErrln("Only two secrets work at a time: the one from before the last rotation has stopped.")
			}
			return c.credentials(rotated, "The old secret works until "+formatTime(rotated.OldSecretUntil))
		}),
	}
	command.Flags().DurationVar(&overlap, "overlap", apps.DefaultOverlap, "how long the old secret goes on working, up to 720h")
	return command
}

func (b Backend) appsRemoveCommand() *cobra.Command {
	return &cobra.Command{
		Use: "remove CODE", Short: "Remove an app, and end its sessions and tokens", Args: operands,
		RunE: b.withServices(func(c *call) error {
			app, err := c.Apps.Get(c.ctx, c.by, c.args[0])
			if err != nil {
				return err
			}
			if err := c.confirm("Remove " + app.Name + " and sign everyone out of it?"); err != nil {
				return err
			}
			if err := c.Apps.Remove(c.ctx, c.by, app.Code); err != nil {
				return err
			}
			return c.result(app, "Removed "+app.Name)
		}),
	}
}
