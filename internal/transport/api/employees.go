package api

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
)

// EmployeeRequest asks for an employee's account.
type EmployeeRequest struct {
	EmployeeID        *uuid.UUID `json:"empleado_id,omitempty" doc:"An existing employee. Without it, nombre and apellido make a new one."`
	Email             string     `json:"email"`
	TemporaryPassword string     `json:"temporary_password,omitempty" doc:"Without it, one is made up and returned once."`
	Name              string     `json:"nombre,omitempty"`
	Surname           string     `json:"apellido,omitempty"`
	Phone             string     `json:"telefono,omitempty"`
	DNI               string     `json:"dni,omitempty"`
	Username          string     `json:"nombre_usuario,omitempty"`
	Tenant            string     `json:"organizacion,omitempty"`
	Role              string     `json:"rol,omitempty" doc:"A role's code. Needs GESTIONAR_ROLES."`
	Language          string     `json:"idioma,omitempty" doc:"es or en, for their mail. By default the tenant's, or else the caller's."`
}

// EmployeeResponse is the new account.
type EmployeeResponse struct {
	account.Employee
	Message string `json:"message"`
}

func (a *API) mountEmployees() {
	handle(a, staffRoute("createEmployee", "POST /auth/employees", "Create an employee's account", access.CreateEmployees).creating(), a.createEmployee)
}

func (a *API) createEmployee(ctx context.Context, c *call, in *body[EmployeeRequest]) (*body[EmployeeResponse], error) {
	form := in.Body
	employee := account.NewEmployee{
		Profile: person.Profile{
			Email: form.Email, Name: form.Name, Surname: form.Surname, Phone: form.Phone, DNI: form.DNI, Username: form.Username,
		},
		TemporaryPassword: form.TemporaryPassword, Tenant: form.Tenant, Role: form.Role, Language: form.Language,
	}
	if form.EmployeeID != nil {
		employee.EmployeeID = *form.EmployeeID
	}
	created, err := a.Accounts.CreateEmployee(ctx, c.actor(), employee)
	message := i18n.T("Cuenta de empleado creada", "Employee account created")
	return reply(EmployeeResponse{Employee: created, Message: message.In(c.actor().Lang)}), err
}
