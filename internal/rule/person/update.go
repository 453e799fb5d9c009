package person

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/empleado"
	"github.com/portero-auth/portero/internal/database"
)

// SaveProfile stores a checked profile for an account held by Lock.
func SaveProfile(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, profile Profile, now time.Time) error {
	if err := CheckFree(ctx, tx.Client, account.OrganizacionID, profile, account.ID, now); err != nil {
		return err
	}
	// In this order: a change to the person's row clears the account's search text.
	if err := savePerson(ctx, tx, account, profile, now); err != nil {
		return err
	}
	update := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).
		SetEmail(profile.Email).SetBusqueda(profile.SearchText()).SetFechaModificacion(now)
	setOrClear(profile.Username, update.SetNombreUsuario, update.ClearNombreUsuario)
	if err := update.Exec(ctx); err != nil {
		return explainDuplicate(err)
	}
	if profile.Email != account.Email {
		if err := refuseTwins(ctx, tx, profile.Email); err != nil {
			return err
		}
	}
	account.Email, account.NombreUsuario = profile.Email, profile.Username
	return nil
}

func savePerson(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, profile Profile, now time.Time) error {
	if account.ClienteID != nil {
		return explainDuplicate(saveCustomer(ctx, tx, *account.ClienteID, profile, now))
	}
	return saveEmployee(ctx, tx, *account.EmpleadoID, profile, now)
}

func saveCustomer(ctx context.Context, tx *database.Tx, id uuid.UUID, profile Profile, now time.Time) error {
	update := tx.Cliente.Update().Where(cliente.ID(id)).
		SetEmail(profile.Email).SetNombre(profile.Name).SetApellido(profile.Surname).SetFechaModificacion(now)
	setOrClear(profile.Phone, update.SetTelefono, update.ClearTelefono)
	setOrClear(profile.DNI, update.SetDni, update.ClearDni)
	return update.Exec(ctx)
}

func saveEmployee(ctx context.Context, tx *database.Tx, id uuid.UUID, profile Profile, now time.Time) error {
	update := tx.Empleado.Update().Where(empleado.ID(id)).
		SetNombre(profile.Name).SetApellido(profile.Surname).SetFechaModificacion(now)
	setOrClear(profile.Phone, update.SetTelefono, update.ClearTelefono)
	setOrClear(profile.DNI, update.SetDni, update.ClearDni)
	return update.Exec(ctx)
}

func setOrClear[Update *ent.CuentaUsuarioUpdate | *ent.ClienteUpdate | *ent.EmpleadoUpdate](
	value string, set func(string) Update, unset func() Update,
) {
	if value == "" {
		unset()
	} else {
		set(value)
	}
}
