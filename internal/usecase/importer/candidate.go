package importer

import (
	"slices"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/importer/source"
)

// candidate is a row on its way to being an account.
type candidate struct {
	source.Person
	// existing is the account that has its email, and filling what the row could add to that.
	existing *ent.CuentaUsuario
	filling  *filling
	// converts a customer who has no account.
	converts bool
}

func (c *candidate) isValid() bool { return c.Problem == "" && c.Skip == "" }

func (c *candidate) isNew() bool { return c.isValid() && c.existing == nil }

func (c *candidate) shutOut() bool { return c.Disabled || c.Deleted }

// verified lets staff vouch for an employee's email, as they do when they create one.
func (c *candidate) verified(in Request) bool {
	return c.Verified == source.Yes || c.Verified == source.Unstated && (in.Verified || c.Employee)
}

func (c *candidate) invited(in Request) bool {
	return in.Invite && c.Hash == password.None && !c.shutOut() && c.Past.LockedUntil == nil
}

// loseUsername settles a username that someone else has. People sign in by email, so another system's file is not refused for it.
func (r *reading) loseUsername(c *candidate, cause string) {
	if r.foreign {
		c.Username, c.Notes = "", append(slices.Clip(c.Notes), source.NoteUsername)
	} else {
		c.Problem = "nombre_usuario: " + cause
	}
}

func (r *reading) newAccount(c candidate) person.New {
	lang := i18n.Spanish
	if c.Past.Lang == i18n.English.Code() {
		lang = i18n.English
	}
	history := c.Past.History
	history.Disabled, history.Deleted = c.shutOut(), c.Deleted
	return person.New{
		ID: c.Past.ID, UserID: c.Past.UserID, Profile: c.Profile, Tenant: r.tenant, Employee: c.Employee, Lang: lang,
		PasswordHash: r.Hasher.Vault.Seal(c.Hash), Verified: c.verified(r.Request), History: history,
		// A temporary password has never been changed.
		Temporary: !history.Created.IsZero() && history.PasswordChanged == nil || c.MustChange && c.Employee,
	}
}

// checkRepeats finds a name that an earlier row has. A username has no @ and no space, so one table serves for all.
func (r *reading) checkRepeats(c *candidate) error {
	type name struct{ column, key string }
	names := []name{{"email", text.EmailKey(c.Email)}, {"nombre_usuario", c.Username}}
	if c.Past.ID != uuid.Nil {
		names = append(names, name{"id", "id " + c.Past.ID.String()})
	}
	for _, name := range names {
		if name.key == "" {
			continue
		}
		switch first, repeats, err := r.seen.add(name.key, c.Place); {
		case err != nil:
			return err
		case !repeats:
		case name.column == "nombre_usuario":
			r.loseUsername(c, "Repeats that of "+first.String())
		case name.column == "email" && c.Deleted:
			c.Skip = "deleted, whose email another row has"
			return nil
		case name.column == "email" && r.foreign && c.Hash == password.None && !c.Disabled && c.LockedUntil.IsZero():
			// Auth0 has a row for each way of signing in, and Magento one for each site.
			c.Skip = "with no password, whose email an earlier row has"
			return nil
		default:
			c.Problem = name.column + ": Repeats that of " + first.String()
			return nil
		}
	}
	return nil
}
