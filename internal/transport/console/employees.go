package console

import (
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
)

var (
	employeeView = newView[employeeForm]("employee")
	createdView  = newView[account.Employee]("employee_created")
)

type employeeForm struct{ Tenants, Roles []option }

func showNewEmployee(p *page) error { return newEmployeePage(p, nil) }

func newEmployeePage(p *page, refusal error) (err error) {
	var form employeeForm
	if form.Tenants, err = p.tenantCodes(); err != nil {
		return err
	}
	if p.viewer.Can(access.ManageRoles) {
		if form.Roles, err = grantable(p, ""); err != nil {
			return err
		}
	}
	return employeeView.form(p, refusal, form)
}

// createEmployee answers the POST itself, so that the password is in no address, cookie or later page.
func createEmployee(p *page) error {
	created, err := p.Site.Accounts.CreateEmployee(p.Context(), p.Actor(), account.NewEmployee{
		Tenant: p.Form("organizacion"), Role: p.Form("rol"),
		Profile: person.Profile{
			Email: p.Form("email"), Name: p.Form("nombre"), Surname: p.Form("apellido"),
			Phone: p.Form("telefono"), DNI: p.Form("dni"), Username: p.Form("nombre_usuario"),
		},
	})
	if err != nil {
		return newEmployeePage(p, err)
	}
	return createdView.show(p, created)
}
