package importer

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cliente"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/empleado"
	"github.com/portero-auth/portero/ent/tokenrecuperacion"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/person"
)

// compare returns the batch with each row's existing account, and the problem of those whose names are someone else's.
func (r *reading) compare(ctx context.Context, db *ent.Client, batch []candidate) ([]candidate, error) {
	held, err := r.lookUp(ctx, db, batch)
	if err != nil {
		return nil, err
	}
	batch = slices.Clone(batch)
	for i := range batch {
		if c := &batch[i]; c.isValid() {
			r.compareOne(c, held)
		}
	}
	return batch, r.planFilling(ctx, db, batch, held)
}

func (r *reading) compareOne(c *candidate, held holdings) {
	switch existing := held.account(c.Email); {
	case existing != nil && existing.OrganizacionID != r.tenant.ID:
		c.Problem = "email: Belongs to an account of another tenant"
	case existing != nil && c.Employee != (existing.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO):
		// Another system's export does not tell its staff apart, and the first of them is usually here already.
		if r.foreign && !c.Employee {
			c.Skip = "whose email is an employee's here"
		} else {
			c.Problem = "email: Belongs to an account whose tipo_usuario is " + string(existing.TipoUsuario)
		}
	case existing != nil:
		c.existing = existing
	case slices.ContainsFunc(held.reserved, func(old string) bool { return text.EmailKey(old) == text.EmailKey(c.Email) }):
		c.Skip = "whose account has just moved to another email"
	case slices.Contains(held.ids, c.Past.ID):
		c.Problem = "id: Belongs to an account with another email"
	case held.customers[c.Email] != nil && c.Employee:
		c.Problem = "email: Belongs to a customer"
	default:
		c.converts = held.customers[c.Email] != nil
		if !c.converts && slices.Contains(held.ids, c.Past.UserID) {
			c.Problem = "user_id: Belongs to another customer or employee"
		} else if slices.Contains(held.usernames, c.Username) {
			r.loseUsername(c, "Belongs to another account")
		}
	}
}

// holdings are what the database has of a batch's emails, usernames and ids.
type holdings struct {
	accounts  map[string]*ent.CuentaUsuario
	customers map[string]*ent.Cliente
	usernames []string
	ids       []uuid.UUID
	reserved  []string
}

// account is the one that an email names, as in person.WithEmail.
func (h holdings) account(email string) *ent.CuentaUsuario {
	found := h.accounts[email]
	for _, spelling := range text.EmailSpellings(email) {
		found = cmp.Or(found, h.accounts[spelling])
	}
	return found
}

func (r *reading) lookUp(ctx context.Context, db *ent.Client, batch []candidate) (held holdings, err error) {
	var emails, usernames []string
	var ids []uuid.UUID
	for _, c := range batch {
		if !c.isValid() {
			continue
		}
		if emails = append(emails, text.EmailSpellings(c.Email)...); c.Username != "" {
			usernames = append(usernames, c.Username)
		}
		if c.Past.ID != uuid.Nil {
			ids = append(ids, c.Past.ID, c.Past.UserID)
		}
	}
	accounts, err := db.CuentaUsuario.Query().Where(cuentausuario.EmailIn(emails...)).WithCliente().WithEmpleado().All(ctx)
	if err != nil {
		return held, fmt.Errorf("look for existing accounts: %w", err)
	}
	held.accounts = make(map[string]*ent.CuentaUsuario, len(accounts))
	for _, existing := range accounts {
		held.accounts[existing.Email] = existing
	}
	held.usernames, err = db.CuentaUsuario.Query().Where(cuentausuario.OrganizacionID(r.tenant.ID), cuentausuario.NombreUsuarioIn(usernames...)).
		Select(cuentausuario.FieldNombreUsuario).Strings(ctx)
	if err != nil {
		return held, fmt.Errorf("look for existing usernames: %w", err)
	}
	if held.reserved, err = person.Reserved(db, r.Clock.Now(), emails...).Select(tokenrecuperacion.FieldEmail).Strings(ctx); err != nil {
		return held, fmt.Errorf("look for reserved emails: %w", err)
	}
	if held.customers, err = person.CustomersByEmail(ctx, db, r.tenant.ID, emails); err != nil {
		return held, fmt.Errorf("look for existing customers: %w", err)
	}
	if len(ids) == 0 {
		return held, nil
	}
	for _, find := range []func(context.Context) ([]uuid.UUID, error){
		db.CuentaUsuario.Query().Where(cuentausuario.IDIn(ids...)).IDs,
		db.Cliente.Query().Where(cliente.IDIn(ids...)).IDs,
		db.Empleado.Query().Where(empleado.IDIn(ids...)).IDs,
	} {
		taken, err := find(ctx)
		if err != nil {
			return held, fmt.Errorf("look for existing ids: %w", err)
		}
		held.ids = append(held.ids, taken...)
	}
	return held, nil
}
