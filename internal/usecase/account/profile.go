package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/link"
	"github.com/portero-auth/portero/internal/rule/person"
)

// ProfileEdit changes the fields that are set and leaves the rest. An empty string clears one.
type ProfileEdit struct {
	Email, Name, Surname, Phone, DNI, Username *string
}

func (e ProfileEdit) applyTo(profile person.Profile) (person.Profile, error) {
	for target, value := range map[*string]*string{
		&profile.Email: e.Email, &profile.Name: e.Name, &profile.Surname: e.Surname,
		&profile.Phone: e.Phone, &profile.DNI: e.DNI, &profile.Username: e.Username,
	} {
		if value != nil {
			*target = *value
		}
	}
	var problems fault.Fields
	profile.Check(&problems)
	if e.Name != nil && profile.Name == "" {
		problems.Add(fault.Required("nombre"))
	}
	if e.Surname != nil && profile.Surname == "" {
		problems.Add(fault.Required("apellido"))
	}
	return profile, problems.Err()
}

// Profile returns a profile to its owner or to staff who may read accounts.
func (s *Service) Profile(ctx context.Context, by actor.Actor, id uuid.UUID) (person.Profile, error) {
	if err := access.OwnerOr(ctx, s.DB.Client, by, access.ReadAccounts, id, s.Clock.Now()); err != nil {
		return person.Profile{}, err
	}
	return person.LoadProfile(ctx, s.DB.Client, id)
}

// EditProfile changes a profile for its owner or for staff who may edit accounts. Nobody can
// change their own email here: it receives reset links, so a stolen session must not be enough.
func (s *Service) EditProfile(ctx context.Context, by actor.Actor, id uuid.UUID, edit ProfileEdit) (profile person.Profile, err error) {
	own := by.SignedIn() && by.Account == id
	change := func(tx *database.Tx, account *ent.CuentaUsuario) (err error) {
		if profile, err = person.LoadProfile(ctx, tx.Client, id); err != nil {
			return err
		}
		if profile, err = edit.applyTo(profile); err != nil {
			return err
		}
		if profile.Email != account.Email {
			if own && account.ClienteID != nil {
				return fault.Say(fault.Forbidden, i18n.T("Para cambiar su email use POST /auth/me/email", "To change your email, use POST /auth/me/email"))
			}
			if own {
				return askAnAdministrator()
			}
			if err := access.MayTakeOver(ctx, tx.Client, by, account, s.Clock.Now()); err != nil {
				return err
			}
			// Staff have the last word: the mailbox that could undo an earlier change may be the one that was stolen.
			if err := link.Void(ctx, tx, id, link.EmailRevert); err != nil {
				return err
			}
		}
		return s.SetProfile(ctx, tx, by, account, profile)
	}
	if own {
		if err := s.Throttle.Take(ctx, by, limit.OwnChange); err != nil {
			return profile, err
		}
		err = person.Change(ctx, s.DB, id, change)
	} else {
		err = s.Audit.AdministerAccount(ctx, by, access.EditAccounts, id, change)
	}
	return profile, err
}

// SetProfile stores a checked profile for an account held by person.Lock. The caller has authorised it.
// A new email voids the links that were sent to the old one, which is told of the change.
func (s *Service) SetProfile(ctx context.Context, tx *database.Tx, by actor.Actor, account *ent.CuentaUsuario, profile person.Profile) error {
	before, err := person.LoadProfile(ctx, tx.Client, account.ID)
	if err != nil {
		return err
	}
	changed := before.Changed(profile)
	if len(changed) == 0 {
		return nil
	}
	if err := person.SaveProfile(ctx, tx, account, profile, s.Clock.Now()); err != nil {
		return err
	}
	if err := person.Overwritten(ctx, tx, account, changed); err != nil {
		return err
	}
	if profile.Email != before.Email {
		if err := voidMailed(ctx, tx, account); err != nil {
			return err
		}
		if err := s.Mailer.Send(ctx, tx, account, mail.Message{Kind: mail.EmailChanged, To: before.Email}); err != nil {
			return err
		}
	}
	return s.Audit.Record(ctx, tx, by, audit.Entry{Type: audit.ProfileChange, Account: account, Meta: audit.Metadata{Fields: changed}})
}
