package person

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
)

// CreateMany is Create for a few hundred people of one tenant, in a few statements.
// A taken email or username fails it whole, as database.IsDuplicate tells.
func CreateMany(ctx context.Context, tx *database.Tx, tenant *ent.Organizacion, people []New, now time.Time) ([]*ent.CuentaUsuario, error) {
	if len(people) == 0 {
		return nil, nil
	}
	var spellings []string
	for _, in := range people {
		spellings = append(spellings, text.EmailSpellings(in.Email)...)
	}
	known, err := CustomersByEmail(ctx, tx.Client, tenant.ID, spellings)
	if err != nil {
		return nil, err
	}
	var customers []*ent.ClienteCreate
	var employees []*ent.EmpleadoCreate
	accounts, emails := make([]*ent.CuentaUsuarioCreate, len(people)), make([]string, len(people))
	for i, in := range people {
		// The mailbox that a registrant must prove is then the customer's. What comes from elsewhere may be proved there.
		if in.Unproved && in.ID == uuid.Nil {
			in.Email = spellingOnFile(known, in.Email)
		}
		emails[i] = in.Email
		id, given := cmp.Or(in.UserID, uuid.Must(uuid.NewV7())), in.Profile
		switch customer := known[in.Email]; {
		case in.Employee && customer != nil:
			return nil, fault.New(fault.EmailAlreadyExists) // a customer has it, with an account or without
		case in.EmployeeID != uuid.Nil:
			id = in.EmployeeID
		case in.Employee:
			employees = append(employees, tx.Empleado.Create().SetID(id).SetOrganizacionID(tenant.ID).SetActivo(!in.History.Disabled).
				SetNombre(in.Name).SetApellido(in.Surname).SetNillableTelefono(text.OrNil(in.Phone)).SetNillableDni(text.OrNil(in.DNI)).
				SetFechaCreacion(now).SetFechaModificacion(now))
		case customer == nil:
			customers = append(customers, tx.Cliente.Create().SetID(id).SetOrganizacionID(tenant.ID).SetEmail(in.Email).
				SetNombre(in.Name).SetApellido(in.Surname).SetNillableTelefono(text.OrNil(in.Phone)).SetNillableDni(text.OrNil(in.DNI)).
				SetFechaCreacion(now).SetFechaModificacion(now))
		default:
			id = customer.ID
			if in.Profile, err = fillCustomer(ctx, tx, customer, in.Profile, now); err != nil {
				return nil, err
			}
		}
		accounts[i] = newAccount(tx, tenant, in, id, now)
		if in.Unproved && given != in.Profile {
			accounts[i].SetDatosDeclarados(declaredOver(given, in.Profile))
		}
	}
	if err := tx.Cliente.CreateBulk(customers...).Exec(ctx); err != nil {
		return nil, fmt.Errorf("store customers: %w", err)
	}
	if err := tx.Empleado.CreateBulk(employees...).Exec(ctx); err != nil {
		return nil, fmt.Errorf("store employees: %w", err)
	}
	created, err := tx.CuentaUsuario.CreateBulk(accounts...).Save(ctx)
	if err != nil {
		return nil, fmt.Errorf("store accounts: %w", err)
	}
	for _, account := range created {
		account.Edges.Organizacion = tenant
	}
	return created, refuseTwins(ctx, tx, emails...)
}

// CustomersByEmail finds a tenant's customers by normalised email, however another program capitalised it.
func CustomersByEmail(ctx context.Context, db *ent.Client, tenant int, emails []string) (map[string]*ent.Cliente, error) {
	wanted := make([]any, len(emails))
	for i, email := range emails {
		wanted[i] = email
	}
	rows, err := db.Cliente.Query().Where(cliente.OrganizacionID(tenant), func(s *entsql.Selector) {
		s.Where(entsql.In(entsql.Lower(s.C(cliente.FieldEmail)), wanted...))
	}).All(ctx)
	known := make(map[string]*ent.Cliente, len(rows))
	for _, row := range rows {
		// Of two that differ only in capitals, the one with the stored spelling is meant.
		if email := strings.ToLower(row.Email); known[email] == nil || row.Email == email {
			known[email] = row
		}
	}
	return known, err
}

// fillCustomer adds to a customer what the shop did not know, and keeps what it did:
// whoever registers has not proved the mailbox yet.
func fillCustomer(ctx context.Context, tx *database.Tx, customer *ent.Cliente, given Profile, now time.Time) (Profile, error) {
	before := given
	before.Email = customer.Email
	before.Name, before.Surname, before.Phone, before.DNI = customer.Nombre, customer.Apellido, customer.Telefono, customer.Dni
	given.Name, given.Surname = cmp.Or(before.Name, given.Name), cmp.Or(before.Surname, given.Surname)
	given.Phone, given.DNI = cmp.Or(before.Phone, given.Phone), cmp.Or(before.DNI, given.DNI)
	if given == before {
		return given, nil
	}
	return given, saveCustomer(ctx, tx, customer.ID, given, now)
}

func newAccount(tx *database.Tx, tenant *ent.Organizacion, in New, userID uuid.UUID, now time.Time) *ent.CuentaUsuarioCreate {
	create := tx.CuentaUsuario.Create().SetOrganizacionID(tenant.ID).SetEmail(in.Email).
		SetNillableNombreUsuario(text.OrNil(in.Username)).SetBusqueda(in.SearchText()).SetPasswordHash(in.PasswordHash).
		SetEmailVerificado(in.Verified).SetIdioma(cuentausuario.Idioma(cmp.Or(in.Lang, i18n.Lang(tenant.Idioma)).Code())).SetFechaCreacion(now).SetFechaModificacion(now)
	if in.ID != uuid.Nil {
		create.SetID(in.ID)
	}
	if !in.Temporary {
		create.SetUltimoCambioPassword(now)
	}
	in.History.apply(create, in.Verified, now)
	if in.Employee {
		return create.SetTipoUsuario(cuentausuario.TipoUsuarioEMPLEADO).SetEmpleadoID(userID)
	}
	return create.SetTipoUsuario(cuentausuario.TipoUsuarioCLIENTE).SetClienteID(userID)
}
