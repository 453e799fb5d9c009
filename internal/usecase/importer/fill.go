package importer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

// filling is what a row adds to an account that an earlier import made.
type filling struct {
	profile person.Profile
	// hash is empty unless the account gets one.
	hash                      string
	verified, disable, factor bool
}

// untouched reports whether nobody has signed in to an account here, or set or dropped its password.
func (c *candidate) untouched(account *ent.CuentaUsuario) bool {
	last, brought := account.UltimoLogin, c.Past.LastLogin
	// Another Portero's export brings its last login along, and databases differ in how finely they keep it.
	unused := last == nil || brought != nil && last.Sub(*brought).Abs() < time.Millisecond
	return unused && account.VersionCredencial == 0
}

// planFilling marks the rows that have something to add.
func (r *reading) planFilling(ctx context.Context, db *ent.Client, batch []candidate, held holdings) error {
	var ids []uuid.UUID
	for i := range batch {
		if c := &batch[i]; c.existing != nil {
			if c.filling = r.fillingFor(c, held.usernames); c.filling != nil {
				ids = append(ids, c.existing.ID)
			}
		}
	}
	if len(ids) == 0 {
		return nil
	}
	// Only the account is in the condition, so that the plan is its index whatever the statistics say.
	logged, err := db.LogAutenticacion.Query().Where(logautenticacion.CuentaUsuarioIDIn(ids...)).
		Select(logautenticacion.FieldCuentaUsuarioID, logautenticacion.FieldTipoEvento, logautenticacion.FieldEmailIntento).All(ctx)
	if err != nil {
		return fmt.Errorf("look for earlier imports: %w", err)
	}
	importedAs := map[uuid.UUID]string{}
	for _, row := range logged {
		if row.TipoEvento == audit.Import {
			importedAs[*row.CuentaUsuarioID] = row.EmailIntento
		}
	}
	for i := range batch {
		// An account whose email has changed since is not this row's person.
		if c := &batch[i]; c.filling != nil && importedAs[c.existing.ID] != c.existing.Email {
			c.filling = nil
		}
	}
	return nil
}

// fillingFor is nil if the row adds nothing. It replaces no detail, and lets nobody back in.
func (r *reading) fillingFor(c *candidate, takenUsernames []string) *filling {
	account := c.existing
	if !c.untouched(account) {
		return nil
	}
	has := person.ProfileOf(account)
	now := filling{profile: has, verified: account.EmailVerificado}
	next := filling{profile: has, verified: account.EmailVerificado || c.Verified == source.Yes, disable: c.shutOut() && !person.Disabled(account)}
	next.profile.Phone, next.profile.DNI = cmp.Or(has.Phone, c.Phone), cmp.Or(has.DNI, c.DNI)
	// A lone full name must not gain its own surname again.
	if next.profile.Name = cmp.Or(has.Name, c.Name); has.Surname == "" && c.Surname != "" {
		next.profile.Name, next.profile.Surname = strings.TrimSuffix(next.profile.Name, " "+c.Surname), c.Surname
	}
	if has.Username == "" && !slices.Contains(takenUsernames, c.Username) {
		next.profile.Username = c.Username
	}
	if c.Hash != password.None && (account.PasswordHash == password.None || r.hadWrongKey(c)) {
		// Whoever chose this password never proved the mailbox, so it must not open a verified account.
		next.hash, next.verified = c.Hash, (next.verified || c.verified(r.Request)) && c.Verified != source.No
	}
	// A password must not arrive without the second factor that went with it.
	next.factor = c.Past.Factor != nil && !account.MfaActivo
	if next == now {
		return nil
	}
	return &next
}

// hadWrongKey reports whether the account's hash came from the same system with another --hash-config.
func (r *reading) hadWrongKey(c *candidate) bool {
	stored, err := r.Hasher.Vault.Open(c.existing.PasswordHash)
	return c.Keyed && err == nil && stored != c.Hash && password.Kind(stored) == password.Kind(c.Hash)
}

func (r *reading) fill(ctx context.Context, tx *database.Tx, c *candidate) error {
	account, err := person.Lock(ctx, tx, c.existing.ID)
	if err != nil {
		return err
	}
	if !c.untouched(account) || account.Email != c.existing.Email {
		c.filling = nil // since the comparison
		return nil
	}
	if err := r.Accounts.SetProfile(ctx, tx, r.by, account, c.filling.profile); err != nil {
		return err
	}
	if c.filling.hash != "" {
		if err := r.fillPassword(ctx, tx, account, c.filling); err != nil {
			return err
		}
	}
	if c.filling.factor {
		if err := r.MFA.RestoreFactor(ctx, tx, account, *c.Past.Factor); err != nil {
			return err
		}
	}
	if c.filling.verified {
		if err := r.Accounts.MarkVerified(ctx, tx, r.by, account); err != nil {
			return err
		}
	}
	if !c.filling.disable {
		return nil
	}
	account.EsEliminado = c.Deleted
	return r.Accounts.SetActive(ctx, tx, r.by, account, false)
}

func (r *reading) fillPassword(ctx context.Context, tx *database.Tx, account *ent.CuentaUsuario, from *filling) error {
	if err := tx.CuentaUsuario.Update().Where(cuentausuario.ID(account.ID)).SetPasswordHash(r.Hasher.Vault.Seal(from.hash)).Exec(ctx); err != nil {
		return fmt.Errorf("store the password: %w", err)
	}
	account.EmailVerificado = account.EmailVerificado && from.verified
	if err := person.SaveState(ctx, tx, account, r.Clock.Now()); err != nil {
		return err
	}
	return r.Audit.Record(ctx, tx, r.by, audit.Entry{Type: audit.Import, Account: account, Meta: audit.Metadata{Fields: []string{"password_hash"}}})
}
