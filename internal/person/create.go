package person

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/fault"
	"github.com/portero-auth/portero/internal/i18n"
	"github.com/portero-auth/portero/internal/text"
)

// New describes an account to create. Its Profile has been checked.
type New struct {
	Profile
	// ID is set for an account that already has one at another installation.
	ID       uuid.UUID
	Tenant   *ent.Organizacion
	Employee bool
	// EmployeeID names an employee who exists already. Otherwise one is created.
	EmployeeID uuid.UUID

	PasswordHash string
	// Temporary makes an employee change the password at the first login.
	Temporary bool
	Verified  bool
	Lang      i18n.Lang
}

// Create inserts an account, and its customer or employee if there is none yet.
func Create(ctx context.Context, tx *database.Tx, in New, now time.Time) (*ent.CuentaUsuario, error) {
	if err := CheckFree(ctx, tx.Client, in.Tenant.ID, in.Profile, uuid.Nil); err != nil {
		return nil, err
	}
	create := tx.CuentaUsuario.Create().
		SetOrganizacionID(in.Tenant.ID).
		SetEmail(in.Email).
		SetNillableNombreUsuario(text.OrNil(in.Username)).
		SetPasswordHash(in.PasswordHash).
		SetEmailVerificado(in.Verified).
		SetEstado(state(&ent.CuentaUsuario{EmailVerificado: in.Verified})).
		SetIdioma(cuentausuario.Idioma(in.Lang.Code())).
		SetFechaCreacion(now).SetFechaModificacion(now)
	if in.ID != uuid.Nil {
		create.SetID(in.ID)
	}
	if !in.Temporary {
		create.SetUltimoCambioPassword(now)
	}

	attach := attachCustomer
	if in.Employee {
		attach = attachEmployee
	}
	if err := attach(ctx, tx, create, &in, now); err != nil {
		return nil, explainDuplicate(err)
	}
	account, err := create.SetBusqueda(in.SearchText()).Save(ctx)
	if err != nil {
		return nil, explainDuplicate(err)
	}
	account.Edges.Organizacion = in.Tenant
	return account, nil
}

// attachCustomer converts the shop's customer with this email if there is one. Whoever
// registers has not proved the mailbox yet, so what the shop knows is kept, not overwritten.
func attachCustomer(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuarioCreate, in *New, now time.Time) error {
	customer, err := tx.Cliente.Query().Where(cliente.OrganizacionID(in.Tenant.ID), cliente.Email(in.Email)).Only(ctx)
	switch {
	case ent.IsNotFound(err):
		customer, err = tx.Cliente.Create().SetOrganizacionID(in.Tenant.ID).SetEmail(in.Email).
			SetNombre(in.Name).SetApellido(in.Surname).
			SetNillableTelefono(text.OrNil(in.Phone)).SetNillableDni(text.OrNil(in.DNI)).
			SetFechaCreacion(now).SetFechaModificacion(now).Save(ctx)
	case err == nil:
		in.Name, in.Surname = cmp.Or(customer.Nombre, in.Name), cmp.Or(customer.Apellido, in.Surname)
		in.Phone, in.DNI = cmp.Or(customer.Telefono, in.Phone), cmp.Or(customer.Dni, in.DNI)
		err = saveCustomer(ctx, tx, customer.ID, in.Profile, now)
	}
	if err == nil {
		account.SetTipoUsuario(cuentausuario.TipoUsuarioCLIENTE).SetClienteID(customer.ID)
	}
	return err
}

func attachEmployee(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuarioCreate, in *New, now time.Time) error {
	account.SetTipoUsuario(cuentausuario.TipoUsuarioEMPLEADO)
	if in.EmployeeID != uuid.Nil {
		account.SetEmpleadoID(in.EmployeeID)
		return nil
	}
	employee, err := tx.Empleado.Create().SetOrganizacionID(in.Tenant.ID).
		SetNombre(in.Name).SetApellido(in.Surname).
		SetNillableTelefono(text.OrNil(in.Phone)).SetNillableDni(text.OrNil(in.DNI)).
		SetFechaCreacion(now).SetFechaModificacion(now).Save(ctx)
	if err == nil {
		account.SetEmpleadoID(employee.ID)
	}
	return err
}

// CheckFree refuses an email or a nombre_usuario that an account other than except has.
// The unique constraints have the last word; asking first leaves the transaction usable.
func CheckFree(ctx context.Context, db *ent.Client, tenant int, profile Profile, except uuid.UUID) error {
	others := db.CuentaUsuario.Query().Where(cuentausuario.IDNEQ(except))
	taken, err := others.Clone().Where(cuentausuario.Email(profile.Email)).Exist(ctx)
	if taken {
		return fault.New(fault.EmailAlreadyExists)
	}
	if err != nil || profile.Username == "" {
		return err
	}
	taken, err = others.Where(cuentausuario.OrganizacionID(tenant), cuentausuario.NombreUsuario(profile.Username)).Exist(ctx)
	if taken {
		return usernameTaken()
	}
	return err
}

func usernameTaken() error {
	message := i18n.T("El nombre de usuario ya está en uso", "The username is already in use")
	return &fault.Error{
		Code: fault.Conflict, Message: message,
		Details: []fault.Detail{{Field: "nombre_usuario", Code: "TAKEN", Message: message}},
	}
}

// EmployeeHasAccount is the refusal of a second account for one employee.
func EmployeeHasAccount() error {
	return fault.Say(fault.Conflict, i18n.T("El empleado ya tiene una cuenta", "The employee already has an account"))
}

// explainDuplicate gives the loser of a race the answer that CheckFree would have given.
func explainDuplicate(err error) error {
	switch {
	case !database.IsDuplicate(err):
		return err
	case strings.Contains(err.Error(), "nombre"):
		return usernameTaken()
	case strings.Contains(err.Error(), "empleado"):
		return EmployeeHasAccount()
	}
	return fault.New(fault.EmailAlreadyExists)
}
