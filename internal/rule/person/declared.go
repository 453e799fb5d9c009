package person

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
)

// Anyone can register any email, here or at a shop. If it is that of a customer who is known here,
// the customer's row keeps its details, and other installations must not learn them from that.
// So the account keeps what was declared in their place, and shows that until the mailbox is proved here.

// Declared is ProfileOf as other installations may see it.
func Declared(account *ent.CuentaUsuario) Profile {
	profile := ProfileOf(account)
	for name, field := range profile.customerFields() {
		if value, withheld := account.DatosDeclarados[name]; withheld {
			*field = value
		}
	}
	return profile
}

// Withholds reports whether Declared differs from ProfileOf.
func Withholds(account *ent.CuentaUsuario) bool { return len(account.DatosDeclarados) > 0 }

// Disclose stops withholding anything of an account held by Lock.
func Disclose(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario) error {
	return Overwritten(ctx, tx, account, slices.Collect(maps.Keys(account.DatosDeclarados)))
}

// Overwritten stops withholding some fields, by their public names, since they no longer hold what was known.
func Overwritten(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, fields []string) error {
	left := maps.Clone(account.DatosDeclarados)
	maps.DeleteFunc(left, func(name, _ string) bool { return slices.Contains(fields, name) })
	if len(left) == len(account.DatosDeclarados) {
		return nil
	}
	account.DatosDeclarados = left
	if err := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetDatosDeclarados(left).Exec(ctx); err != nil {
		return fmt.Errorf("store the declared details: %w", err)
	}
	return query.QueueAccount(ctx, tx, account.OrganizacionID, account.ID)
}

// declaredOver lists what was given for the fields in which something else was kept.
func declaredOver(given, kept Profile) map[string]string {
	declared, stored := map[string]string{}, kept.customerFields()
	for name, value := range given.customerFields() {
		if *value != *stored[name] {
			declared[name] = *value
		}
	}
	return declared
}

func (p *Profile) customerFields() map[string]*string {
	return map[string]*string{"nombre": &p.Name, "apellido": &p.Surname, "telefono": &p.Phone, "dni": &p.DNI}
}
