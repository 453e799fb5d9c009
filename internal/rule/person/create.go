package person

import (
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
)

// New describes an account to create. Its Profile has been checked.
type New struct {
	Profile
	// ID is set for an account that already has one at another installation, and UserID for its customer or employee.
	ID, UserID uuid.UUID
	Tenant     *ent.Organizacion
	Employee   bool
	// EmployeeID names an employee who exists already. Otherwise one is created.
	EmployeeID uuid.UUID

	PasswordHash string
	// Temporary makes an employee change the password at the first login.
	Temporary bool
	Verified  bool
	// Unproved says that the email is only the word of a registrant or of another installation. See Declared.
	Unproved bool
	Lang     i18n.Lang
	History  History
}

// Create inserts an account, and its customer or employee if there is none yet.
func Create(ctx context.Context, tx *database.Tx, in New, now time.Time) (*ent.CuentaUsuario, error) {
	if err := CheckFree(ctx, tx.Client, in.Tenant.ID, in.Profile, uuid.Nil, now); err != nil {
		return nil, err
	}
	created, err := CreateMany(ctx, tx, in.Tenant, []New{in}, now)
	if err != nil {
		return nil, explainDuplicate(err)
	}
	return created[0], nil
}

// CheckFree refuses an email or a nombre_usuario that an account other than except has, or may yet go back to.
// The unique constraints have the last word; asking first leaves the transaction usable.
func CheckFree(ctx context.Context, db *ent.Client, tenant int, profile Profile, except uuid.UUID, now time.Time) error {
	others := db.CuentaUsuario.Query().Where(cuentausuario.IDNEQ(except))
	taken, err := others.Clone().Where(WithEmail(profile.Email)).Exist(ctx)
	// In this order: a change of email that commits in between is then seen by one of the two.
	if !taken && err == nil {
		taken, err = Reserved(db, now, text.EmailSpellings(profile.Email)...).Where(tokenrecuperacion.CuentaUsuarioIDNEQ(except)).Exist(ctx)
	}
	if taken {
		return fault.New(fault.EmailAlreadyExists)
	}
	if err != nil || profile.Username == "" {
		return err
	}
	taken, err = others.Where(cuentausuario.OrganizacionID(tenant), cuentausuario.NombreUsuario(profile.Username)).Exist(ctx)
	if taken {
		return UsernameTaken()
	}
	return err
}

// UsernameTaken is the refusal of a nombre_usuario that another account has.
func UsernameTaken() *fault.Error {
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
		return UsernameTaken()
	case strings.Contains(err.Error(), "empleado"):
		return EmployeeHasAccount()
	}
	return fault.New(fault.EmailAlreadyExists)
}
