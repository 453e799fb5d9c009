package importer

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
)

// outcome is a batch once the database has had its say.
type outcome struct {
	rows      []candidate
	converted int
	// invitedLate counts the accounts that existed already and have now been invited.
	invitedLate int
}

func (c candidate) isNew() bool { return c.problem == "" && !c.exists }

// compare marks the rows whose account exists, and those whose email or username is someone else's.
func (r *reading) compare(ctx context.Context, db *ent.Client, batch []candidate) (result outcome, err error) {
	var emails, usernames []string
	for _, c := range batch {
		if c.problem == "" {
			emails = append(emails, c.Email)
			if c.Username != "" {
				usernames = append(usernames, c.Username)
			}
		}
	}
	accounts, err := db.CuentaUsuario.Query().Where(cuentausuario.EmailIn(emails...)).
		Select(cuentausuario.FieldEmail, cuentausuario.FieldOrganizacionID, cuentausuario.FieldTipoUsuario).All(ctx)
	if err != nil {
		return result, fmt.Errorf("look for existing accounts: %w", err)
	}
	taken, err := db.CuentaUsuario.Query().Where(cuentausuario.OrganizacionID(r.tenant.ID), cuentausuario.NombreUsuarioIn(usernames...)).
		Select(cuentausuario.FieldNombreUsuario).Strings(ctx)
	if err != nil {
		return result, fmt.Errorf("look for existing usernames: %w", err)
	}
	customers, err := person.CustomersByEmail(ctx, db, r.tenant.ID, emails)
	if err != nil {
		return result, fmt.Errorf("look for existing customers: %w", err)
	}
	byEmail := make(map[string]*ent.CuentaUsuario, len(accounts))
	for _, existing := range accounts {
		byEmail[existing.Email] = existing
	}

	result.rows = slices.Clone(batch)
	for i := range result.rows {
		c := &result.rows[i]
		switch existing := byEmail[c.Email]; {
		case c.problem != "":
		case existing != nil && existing.OrganizacionID != r.tenant.ID:
			c.problem = "email: Belongs to an account of another tenant"
		case existing != nil && c.Employee != (existing.TipoUsuario == cuentausuario.TipoUsuarioEMPLEADO):
			c.problem = "email: Belongs to an account whose tipo_usuario is " + string(existing.TipoUsuario)
		case existing != nil:
			c.exists = true
		case slices.Contains(taken, c.Username):
			c.problem = "nombre_usuario: Belongs to another account"
		case customers[c.Email] != nil && c.Employee:
			c.problem = "email: Belongs to a customer"
		case customers[c.Email] != nil:
			result.converted++
		}
	}
	return result, nil
}

// write stores a batch in one transaction.
func (r *reading) write(ctx context.Context, batch []candidate) (result outcome, err error) {
	// At each doubling: with stale plans, every batch would be slower than the one before.
	if written := r.report.Imported; written > 2*r.analyzedAt {
		if err := query.NoteGrowth(ctx, r.DB); err != nil {
			return result, err
		}
		r.analyzedAt = written
	}
	store := func(tx *database.Tx) error {
		if result, err = r.compare(ctx, tx.Client, batch); err != nil {
			return err
		}
		var fresh []candidate
		for _, c := range result.rows {
			if c.problem != "" && !r.SkipInvalid {
				return fmt.Errorf("line %d became invalid during the import: %s", c.line, c.problem)
			}
			if c.isNew() {
				fresh = append(fresh, c)
			}
		}
		if result.invitedLate, err = r.inviteExisting(ctx, tx, result.rows); err != nil {
			return err
		}
		return r.create(ctx, tx, fresh)
	}
	began := time.Now()
	// Someone may register one of these emails between the comparison and the insert.
	for range 3 {
		if err = r.DB.Tx(ctx, store); !database.IsDuplicate(err) {
			break
		}
	}
	if !r.DB.Postgres() {
		// SQLite has one writer and no queue: authd gets the lock only if it finds it free.
		time.Sleep(min(time.Since(began), 100*time.Millisecond))
	}
	return result, err
}

func (r *reading) create(ctx context.Context, tx *database.Tx, fresh []candidate) error {
	people := make([]person.New, len(fresh))
	for i, c := range fresh {
		people[i] = c.New
	}
	accounts, err := person.CreateMany(ctx, tx, r.tenant, people, r.Clock.Now())
	if err != nil {
		return err
	}
	entries := make([]audit.Entry, len(accounts))
	for i, created := range accounts {
		entries[i] = audit.Entry{Type: audit.Import, Account: created}
	}
	if err := r.Audit.Record(ctx, tx, r.by, entries...); err != nil {
		return err
	}
	for i, created := range accounts {
		if err := r.welcome(ctx, tx, created, fresh[i].roles); err != nil {
			return fmt.Errorf("line %d: %w", fresh[i].line, err)
		}
	}
	return nil
}

func (r *reading) welcome(ctx context.Context, tx *database.Tx, created *ent.CuentaUsuario, roles []string) error {
	for _, code := range roles {
		if err := r.Roles.GrantIn(ctx, tx, r.by, created, code, time.Time{}); err != nil {
			return err
		}
	}
	if r.Invite && created.PasswordHash == password.None {
		if err := r.Links.Send(ctx, tx, r.by, created, mail.Invite); err != nil {
			return err
		}
	}
	return r.Events.Publish(ctx, tx, created.ID, account.CreatedEvent(created))
}
