package cli

import (
	"strconv"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/sso"
)

const (
	trustEmailHelp = "link an existing account whose email the provider has verified"
	createHelp     = "create a customer at their first sign-in"
	domainHelp     = "sign in only people of this domain (repeatable)"
)

func (b Backend) ssoCommand() *cobra.Command {
	return group("sso", "Manage single sign-on providers",
		b.ssoAddCommand(), b.ssoListCommand(), b.ssoUpdateCommand(), b.ssoRemoveCommand(),
		b.accountAct("sso unlink", "Remove an account's linked identities and end its sessions", "Unlinked",
			func(c *call, id uuid.UUID) error { return c.SSO.UnlinkAll(c.ctx, c.by, id) }))
}

func (b Backend) ssoAddCommand() *cobra.Command {
	var in sso.NewProvider
	command := &cobra.Command{
		Use: "add CODE", Short: "Add an OpenID Connect provider", Args: operands,
		Long: "Reads the client secret from standard input, checks that the provider answers, and adds it.\n" +
			"Its redirect URI is AUTH_PUBLIC_URL/sso/TENANT/CODE/callback.",
		Example: "  authctl sso add google --client-id ID --trust-email --create-customers < secret.txt\n" +
			"  authctl sso add microsoft --directory DIRECTORY_ID --client-id ID --trust-email\n" +
			"  authctl sso add staff --name 'Staff login' --issuer https://id.example.com --client-id portero",
		RunE: b.withServices(func(c *call) (err error) {
			in.Code = c.args[0]
			if in.ClientSecret, err = c.readSecret("client secret"); err != nil {
				return err
			}
			added, err := c.SSO.Add(c.ctx, c.by, in)
			if err != nil {
				return err
			}
			return c.result(added, "Added "+added.Name+" to tenant "+added.Tenant,
				"Register this redirect URI with the provider:", "  "+added.CallbackURL)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&in.Tenant, "tenant", "", firstTenantHelp)
	flags.StringVar(&in.Name, "name", "", "what its button says")
	flags.StringVar(&in.Kind, "type", "", strings.Join(sso.Kinds(), ", ")+" (default: by the issuer)")
	flags.StringVar(&in.Issuer, "issuer", "", "the issuer's URL; Google needs none")
	flags.StringVar(&in.Directory, "directory", "", "for Entra ID: a directory's id, organizations, consumers or common")
	flags.StringVar(&in.ClientID, "client-id", "", "the client id that the provider gave")
	flags.BoolVar(&in.TrustEmail, "trust-email", false, trustEmailHelp)
	flags.BoolVar(&in.CreateCustomers, "create-customers", false, createHelp)
	flags.StringSliceVar(&in.Domains, "domain", nil, domainHelp)
	command.MarkFlagsOneRequired("client-id")
	command.MarkFlagsMutuallyExclusive("issuer", "directory")
	return command
}

func (b Backend) ssoListCommand() *cobra.Command {
	var tenant string
	command := &cobra.Command{
		Use: "list", Short: "List the providers", Args: cobra.NoArgs,
		RunE: b.withServices(func(c *call) error {
			providers, err := c.SSO.List(c.ctx, c.by, tenant)
			if err != nil {
				return err
			}
			const header = "TENANT CODE TYPE ISSUER TRUSTS-EMAIL CREATES-CUSTOMERS DOMAINS LEVEL ACCOUNTS REDIRECT-URI"
			return list(c, providers, header, func(p sso.Provider) []string {
				return []string{
					p.Tenant, p.Code, p.Kind, p.Issuer, strconv.FormatBool(p.TrustEmail), strconv.FormatBool(p.CreateCustomers),
					strings.Join(p.Domains, ","), strconv.Itoa(p.Level), strconv.Itoa(p.Linked), p.CallbackURL,
				}
			})
		}),
	}
	command.Flags().StringVar(&tenant, "tenant", "", "a tenant's code (default: every tenant)")
	return command
}

func (b Backend) ssoUpdateCommand() *cobra.Command {
	var tenant string
	command := &cobra.Command{
		Use: "update CODE", Short: "Change a provider, keeping its linked accounts", Args: operands,
		Example: "  authctl sso update microsoft --secret-stdin < secret.txt\n  authctl sso update google --trust-email=false --domain ''",
		RunE: b.withServices(func(c *call) error {
			flags := c.command.Flags()
			edit := sso.ProviderEdit{
				Name: ifGiven(c, "name", flags.GetString), Domains: ifGiven(c, "domain", flags.GetStringSlice),
				TrustEmail: ifGiven(c, "trust-email", flags.GetBool), CreateCustomers: ifGiven(c, "create-customers", flags.GetBool),
			}
			if c.flag("secret-stdin") {
				secret, err := c.readSecret("client secret")
				if err != nil {
					return err
				}
				edit.ClientSecret = &secret
			}
			if err := c.SSO.Update(c.ctx, c.by, tenant, c.args[0], edit); err != nil {
				return err
			}
			updated, err := c.SSO.Get(c.ctx, c.by, tenant, c.args[0])
			if err != nil {
				return err
			}
			return c.result(updated, "Updated "+updated.Name)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&tenant, "tenant", "", firstTenantHelp)
	flags.String("name", "", "what its button says")
	flags.Bool("trust-email", false, trustEmailHelp)
	flags.Bool("create-customers", false, createHelp)
	flags.StringSlice("domain", nil, domainHelp)
	flags.Bool("secret-stdin", false, "read a new client secret from standard input")
	command.MarkFlagsOneRequired("name", "trust-email", "create-customers", "domain", "secret-stdin")
	return command
}

func (b Backend) ssoRemoveCommand() *cobra.Command {
	var tenant string
	command := &cobra.Command{
		Use: "remove CODE", Short: "Remove a provider and every link to it", Args: operands,
		Long: "The accounts and their sessions stay. Whoever has no password can set one by mail.",
		RunE: b.withServices(func(c *call) error {
			provider, err := c.SSO.Get(c.ctx, c.by, tenant, c.args[0])
			if err != nil {
				return err
			}
			if err := c.confirm("Remove " + provider.Name + " and unlink " + counted(provider.Linked, "account") + "?"); err != nil {
				return err
			}
			if err := c.SSO.Remove(c.ctx, c.by, tenant, provider.Code); err != nil {
				return err
			}
			return c.result(provider, "Removed "+provider.Name)
		}),
	}
	command.Flags().StringVar(&tenant, "tenant", "", firstTenantHelp)
	return command
}
