package cli

import (
	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/portero-auth/portero/internal/usecase/account"
)

func (b Backend) createEmployeeCommand() *cobra.Command {
	var in account.NewEmployee
	var employeeID string
	command := &cobra.Command{
		Use: "create-employee", Short: "Create an employee's account", Args: cobra.NoArgs,
		Long: "Creates a verified account whose password must be changed at the first login.\n" +
			"Without --password-stdin it makes a temporary password and prints it once.",
		Example: "  authctl create-employee --email ana@example.com --nombre Ana --apellido Ruiz --role SUPER_ADMIN\n" +
			"  authctl create-employee --email luis@example.com --empleado-id ID --password-stdin < password.txt",
		PreRunE: func(*cobra.Command, []string) (err error) {
			if employeeID == "" {
				return nil
			}
			if in.EmployeeID, err = uuid.Parse(employeeID); err != nil {
				return usageError("--empleado-id must be a UUID")
			}
			return nil
		},
		RunE: b.withServices(func(c *call) (err error) {
			if c.flag("password-stdin") {
				if in.TemporaryPassword, err = c.readSecret("password"); err != nil {
					return err
				}
			}
			created, err := c.Accounts.CreateEmployee(c.ctx, c.by, in)
			if err != nil {
				return err
			}
			lines := []string{"Created " + created.Email, "  Account:            " + created.Account.String(), "  Employee:           " + created.Employee.String()}
			if created.TemporaryPassword != "" {
				lines = append(lines, "  Temporary password: "+created.TemporaryPassword)
			}
			return c.result(created, append(lines, "The password must be changed at the first sign-in: "+c.cfg.Mail.LoginURL)...)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&in.Email, "email", "", "the email to sign in with")
	flags.StringVar(&employeeID, "empleado-id", "", "an existing employee")
	flags.StringVar(&in.Name, "nombre", "", "a new employee's name")
	flags.StringVar(&in.Surname, "apellido", "", "a new employee's surname")
	flags.StringVar(&in.Phone, "telefono", "", "a new employee's phone")
	flags.StringVar(&in.DNI, "dni", "", "a new employee's identity document")
	flags.StringVar(&in.Username, "nombre-usuario", "", "a username to sign in with too")
	flags.StringVar(&in.Role, "role", "", "a role's code, such as SUPER_ADMIN, ADMIN or SOPORTE")
	flags.StringVar(&in.Tenant, "tenant", "", firstTenantHelp)
	flags.StringVar(&in.Language, "language", "", "es or en, for their mail (default: the tenant's, or es)")
	flags.Bool("password-stdin", false, "read the temporary password from standard input")
	command.MarkFlagsOneRequired("email")
	command.MarkFlagsOneRequired("empleado-id", "nombre")
	command.MarkFlagsRequiredTogether("nombre", "apellido")
	for _, ofNewEmployee := range []string{"nombre", "telefono", "dni"} {
		command.MarkFlagsMutuallyExclusive("empleado-id", ofNewEmployee)
	}
	return command
}
