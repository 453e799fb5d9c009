package account

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/empleado"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/rule/policy"
)

// NewEmployee is a request for an employee's account. It names an employee who
// exists, or gives the name and surname of a new one.
type NewEmployee struct {
	person.Profile
	EmployeeID uuid.UUID
	// TemporaryPassword is made up if it is empty.
	TemporaryPassword string
	// Tenant is a code. Without one it is the existing employee's, or else the caller's.
	Tenant string
	Role   string
	// Language is that of their mail. Without one it is the tenant's, or else the caller's.
	Language string
}

// Employee is the account that CreateEmployee made.
type Employee struct {
	Account  uuid.UUID `json:"account_id"`
	Employee uuid.UUID `json:"empleado_id"`
	Email    string    `json:"email"`
	// TemporaryPassword is set only if it was made up, and is never shown again.
	TemporaryPassword string `json:"temporary_password,omitempty"`
}

// CreateEmployee makes a verified account whose password must be changed at the first login.
func (s *Service) CreateEmployee(ctx context.Context, by actor.Actor, in NewEmployee) (Employee, error) {
	act := audit.Act{Needs: access.CreateEmployees, Object: in.Role}
	if _, err := s.Audit.Authorize(ctx, by, act); err != nil {
		return Employee{}, err
	}
	var created Employee
	if in.TemporaryPassword == "" {
		in.TemporaryPassword = password.Temporary()
		created.TemporaryPassword = in.TemporaryPassword
	}
	var problems fault.Fields
	in.Check(&problems)
	if !slices.Contains([]string{"", "es", "en"}, in.Language) {
		problems.Add(fault.NotOneOf("idioma", "es", "en"))
	}
	if in.EmployeeID == uuid.Nil {
		in.RequireNames(&problems)
	}
	if err := checkWithPassword(problems, "temporary_password", in.TemporaryPassword); err != nil {
		return Employee{}, err
	}
	if created.TemporaryPassword == "" {
		if err := s.refuseGuessable(ctx, by, "temporary_password", in.TemporaryPassword, in.Profile, nil); err != nil {
			return Employee{}, err
		}
	}
	hash, err := s.Hasher.Hash(ctx, in.TemporaryPassword)
	if err != nil {
		return Employee{}, err
	}

	err = s.Audit.Administer(ctx, by, act, func(tx *database.Tx, authority access.Authority) error {
		staff, err := placeEmployee(ctx, tx, authority, in)
		if err != nil {
			return err
		}
		staff.PasswordHash, staff.Lang = hash, i18n.Spanish
		if by.SignedIn() {
			staff.Lang = by.Lang
		}
		staff.Lang = cmp.Or(i18n.Lang(in.Language), i18n.Lang(staff.Tenant.Idioma), staff.Lang)
		account, err := s.Create(ctx, tx, by, staff)
		if err != nil {
			return err
		}
		created.Account, created.Employee, created.Email = account.ID, *account.EmpleadoID, account.Email
		if in.Role != "" {
			if err := s.Roles.GrantIn(ctx, tx, by, account, in.Role, time.Time{}); err != nil {
				return err
			}
		}
		return s.Mailer.Send(ctx, tx, account, mail.Message{Kind: mail.FirstLogin, Name: staff.Name})
	})
	if err != nil {
		return Employee{}, err
	}
	return created, nil
}

// placeEmployee works out whose account it is and in which tenant, within the caller's sight.
func placeEmployee(ctx context.Context, tx *database.Tx, authority access.Authority, in NewEmployee) (person.New, error) {
	staff := person.New{Profile: in.Profile, Employee: true, EmployeeID: in.EmployeeID, Verified: true, Temporary: true}
	var err error
	if in.Tenant == "" {
		staff.Tenant, err = tx.Organizacion.Get(ctx, authority.Tenant)
	} else if staff.Tenant, err = policy.Tenant(ctx, tx.Client, in.Tenant, ""); err == nil && !authority.Reaches(staff.Tenant.ID) {
		err = policy.UnknownTenant()
	}
	if err != nil || in.EmployeeID == uuid.Nil {
		return staff, err
	}

	row, err := tx.Empleado.Query().Where(empleado.ID(in.EmployeeID), tx.ForUpdate()).WithOrganizacion().Only(ctx)
	if ent.MaskNotFound(err) != nil {
		return staff, err
	}
	if row == nil || !authority.Reaches(row.OrganizacionID) || in.Tenant != "" && row.OrganizacionID != staff.Tenant.ID {
		return staff, fault.Say(fault.NotFound, i18n.T("Empleado no encontrado", "Employee not found"))
	}
	if !row.Activo {
		return staff, fault.Say(fault.Conflict, i18n.T("El empleado está inactivo", "The employee is inactive"))
	}
	taken, err := tx.CuentaUsuario.Query().Where(cuentausuario.EmpleadoID(row.ID)).Exist(ctx)
	if taken {
		return staff, person.EmployeeHasAccount()
	}
	staff.Tenant, staff.Name, staff.Surname = row.Edges.Organizacion, row.Nombre, row.Apellido
	return staff, err
}
