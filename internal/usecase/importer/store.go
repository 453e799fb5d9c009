package importer

import (
	"context"
	"fmt"
	"time"

	"github.com/portero-auth/portero/internal/usecase/passkey"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

// write stores a batch in one transaction, and returns it as the database found it.
func (r *reading) write(ctx context.Context, batch []candidate) (settled []candidate, err error) {
	// At each doubling: with stale plans, every batch would be slower than the one before.
	if written := r.report.Imported; written > 2*r.analyzedAt {
		if err := query.NoteGrowth(ctx, r.DB); err != nil {
			return nil, err
		}
		r.analyzedAt = written
	}
	var invitedLate int
	store := func(tx *database.Tx) error {
		if settled, err = r.compare(ctx, tx.Client, batch); err != nil {
			return err
		}
		var fresh []candidate
		for i, c := range settled {
			switch {
			case c.Problem != "" && !r.SkipInvalid:
				return fmt.Errorf("%s became invalid during the import: %s", c.Place, c.Problem)
			case c.isNew():
				fresh = append(fresh, c)
			case c.filling != nil && r.Fill:
				if err := r.fill(ctx, tx, &settled[i]); err != nil {
					return fmt.Errorf("%s: %w", c.Place, err)
				}
			}
		}
		if invitedLate, err = r.inviteExisting(ctx, tx, settled); err != nil {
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
	if err == nil {
		r.report.InvitedLate += invitedLate
	}
	return settled, err
}

func (r *reading) create(ctx context.Context, tx *database.Tx, fresh []candidate) error {
	people := make([]person.New, len(fresh))
	for i, c := range fresh {
		people[i] = r.newAccount(c)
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
		if err := r.welcome(ctx, tx, created, fresh[i]); err != nil {
			return fmt.Errorf("%s: %w", fresh[i].Place, err)
		}
	}
	return nil
}

func (r *reading) welcome(ctx context.Context, tx *database.Tx, created *ent.CuentaUsuario, c candidate) error {
	if c.Past.Disputed || len(c.Past.Declared) > 0 {
		if err := tx.CuentaUsuario.UpdateOne(created).SetEmailDisputado(c.Past.Disputed).SetDatosDeclarados(c.Past.Declared).Exec(ctx); err != nil {
			return fmt.Errorf("store what is in doubt about the email: %w", err)
		}
	}
	for _, code := range c.Roles {
		if err := r.Roles.GrantIn(ctx, tx, r.by, created, code, c.grant(code).Until); err != nil {
			return err
		}
	}
	if c.Past.Factor != nil {
		if err := r.MFA.RestoreFactor(ctx, tx, created, *c.Past.Factor); err != nil {
			return err
		}
	}
	if err := passkey.Restore(ctx, tx, created.ID, c.Past.Passkeys); err != nil {
		return err
	}
	for _, identity := range c.Past.Identities {
		if err := r.link(ctx, tx, created, identity); err != nil {
			return err
		}
	}
	if c.invited(r.Request) {
		if err := r.Links.Send(ctx, tx, r.by, created, mail.Invite); err != nil {
			return err
		}
	}
	return r.Events.Publish(ctx, tx, created.ID, account.CreatedEvent(created))
}

func (r *reading) link(ctx context.Context, tx *database.Tx, created *ent.CuentaUsuario, identity source.Identity) error {
	provider := r.provider(identity)
	if provider == nil {
		return nil
	}
	err := tx.IdentidadExterna.Create().SetCuentaUsuarioID(created.ID).SetProveedorID(provider.ID).
		SetEmisor(identity.Issuer).SetSujeto(identity.Subject).SetFechaCreacion(r.Clock.Now()).Exec(ctx)
	if err != nil {
		return fmt.Errorf("link the identity at %s: %w", provider.Codigo, err)
	}
	return tx.CuentaUsuario.UpdateOne(created).SetProveedorAutenticacion(cuentausuario.ProveedorAutenticacion(provider.Tipo)).Exec(ctx)
}
