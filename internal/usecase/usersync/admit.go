package usersync

import (
	"context"
	"fmt"
	"slices"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/rule/person"
)

// standing is what the account's roles here protect it from.
type standing struct{ holdsRole, administrator bool }

func (l *ledger) standingOf(ctx context.Context, e *entry) (standing, error) {
	if e.account == nil {
		return standing{}, nil
	}
	authority, err := access.OfAccount(ctx, l.tx.Client, e.account, l.Clock.Now())
	return standing{holdsRole: authority.Level > 0, administrator: e.barred || authority.Administers()}, err
}

// admit takes out of next the changes that may not be applied here, one field at a time:
// an email that is taken must not hold up a deactivation. It returns the profile to store.
func (l *ledger) admit(ctx context.Context, e *entry, here standing, next *Replica, result *outcome) (profile person.Profile, err error) {
	if e.account != nil {
		profile = person.ProfileOf(e.account)
	}
	if here.holdsRole {
		kept := next.forRoleHolder(e.replica, here.administrator)
		switch {
		case next.active() && !kept.active():
			result.refuse(fieldActive+": "+reasonActivateHere, fieldActive)
		case !next.active() && kept.active():
			result.refuse(fieldActive+": "+reasonAdministrator, fieldActive)
		}
		*next = kept
	}
	for _, name := range versionedFields {
		value := next.Fields[name].Value
		if value == e.replica.Fields[name].Value {
			continue
		}
		var reason string
		switch {
		case e.barred:
			reason = reasonBarred
		case name == fieldEmail && here.holdsRole:
			// Whoever chooses the email can reset the password, and would gain the role.
			reason = reasonRoleEmail
		case name == fieldEmail && e.account != nil && person.Withholds(e.account):
			// Or would sign in here, and read what is withheld.
			reason = reasonKnownEmail
		case name == fieldDeleted && here.administrator && next.active():
			reason = reasonAdministrator
		case name != fieldDeleted:
			if reason, err = l.setField(ctx, e, &profile, name, value); err != nil {
				return profile, err
			}
		case value != "true" && value != "false":
			reason = reasonNotBoolean
		}
		if reason != "" {
			next.Fields[name] = e.replica.Fields[name]
			result.refuse(name+": "+reason, name)
		}
	}
	return profile, nil
}

// setField stores a normalised value in profile, or says why it cannot.
func (l *ledger) setField(ctx context.Context, e *entry, profile *person.Profile, name, value string) (reason string, err error) {
	// The field is checked alone: another program may have left anything in the others.
	var problems fault.Fields
	var alone person.Profile
	*profileField(&alone, name) = value
	alone.Check(&problems)
	if name != fieldEmail {
		problems = slices.DeleteFunc(problems, func(problem fault.Detail) bool { return problem.Field == "email" })
	}
	if len(problems) > 0 {
		return problems[0].Message.EN, nil
	}
	if len([]rune(value)) > maxValue {
		return reasonTooLong, nil
	}
	if name == fieldEmail || name == fieldUsername {
		err = person.CheckFree(ctx, l.tx.Client, l.tenant.ID, alone, e.replica.ID, l.Clock.Now())
	}
	if err == nil && name == fieldEmail {
		err = l.checkNoOtherCustomer(ctx, e.account, alone.Email)
	}
	if refusal, ok := fault.As(err); ok {
		return refusal.Message.EN, nil
	}
	*profileField(profile, name) = *profileField(&alone, name)
	return "", err
}

// checkNoOtherCustomer refuses to move a customer to the email of one who has no account.
func (l *ledger) checkNoOtherCustomer(ctx context.Context, account *ent.CuentaUsuario, email string) error {
	if account == nil || account.ClienteID == nil {
		return nil
	}
	known, err := person.CustomersByEmail(ctx, l.tx.Client, l.tenant.ID, []string{email})
	switch {
	case err != nil:
		return fmt.Errorf("look for a customer with the email: %w", err)
	case known[email] != nil && known[email].ID != *account.ClienteID:
		return fault.New(fault.EmailAlreadyExists)
	}
	return nil
}
