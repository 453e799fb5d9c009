package guard

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Callers says whom a [Rule] is for.
type Callers int

// A machine is an app that calls for itself, with a token from client_credentials.
const (
	People Callers = iota
	Machines
	PeopleAndMachines
)

// Rule is what a caller must meet: all of the fields that are set. The zero value
// admits any person.
//
// A token from Portero's JSON API has no scopes, roles, permissions or time of
// sign-in, so it meets no rule that asks for one.
type Rule struct {
	Callers Callers
	// Scopes must all have been granted to the app.
	Scopes []string
	// Permissions must all be listed by the caller's roles. No role implies one, not even SUPER_ADMIN.
	Permissions []string
	// Roles are codes, of which the caller must have at least one.
	Roles []string

	// Type admits only customers or only employees. It and the fields below ask nothing of a machine.
	Type UserType
	// SecondFactor admits only a person who signed in with one.
	SecondFactor bool
	// MaxAge is the longest time since the person signed in, second factor included.
	MaxAge time.Duration
}

const (
	// secondFactor is a value of both amr and acr_values.
	secondFactor = "mfa"
	// rolesScope puts a person's roles and permissions in their token.
	rolesScope = "roles"
)

// judge asks for a stronger sign-in last, so that nobody is sent through one in vain.
func (r Rule) judge(user User, now time.Time) error {
	switch {
	case user.Machine && r.Callers != Machines && r.Callers != PeopleAndMachines:
		return forbidden("the token is a machine's")
	case !user.Machine && r.Callers == Machines:
		return forbidden("the token is a person's")
	case !user.Machine && r.Type != "" && user.Type != r.Type:
		return forbidden("the user is not of type " + string(r.Type))
	}
	if err := r.judgeAuthority(user); err != nil || user.Machine {
		return err
	}
	return r.judgeSignIn(user, now)
}

func (r Rule) judgeAuthority(user User) error {
	scopes := r.Scopes
	if len(r.Roles)+len(r.Permissions) > 0 && !user.Machine && !slices.Contains(scopes, rolesScope) {
		scopes = append(slices.Clip(scopes), rolesScope)
	}
	for _, name := range scopes {
		if !user.HasScope(name) {
			challenge := fmt.Sprintf(`Bearer error="insufficient_scope", scope=%q`, strings.Join(scopes, " "))
			return &denial{ErrForbidden, "the token lacks the scope " + name, refuseForbidden, challenge}
		}
	}
	for _, permission := range r.Permissions {
		if !user.Can(permission) {
			return forbidden("the user lacks the permission " + permission)
		}
	}
	if len(r.Roles) > 0 && !slices.ContainsFunc(r.Roles, user.HasRole) {
		return forbidden("the user has none of the roles " + strings.Join(r.Roles, ", "))
	}
	return nil
}

func (r Rule) judgeSignIn(user User, now time.Time) error {
	weak := r.SecondFactor && !user.PassedSecondFactor()
	old := r.MaxAge != 0 && now.Sub(user.AuthTime) > r.MaxAge
	switch {
	case !weak && !old:
		return nil
	// A client of the JSON API cannot answer a challenge, and on a 401 would discard good tokens.
	case user.ClientID == "" && old:
		return forbidden("a token of the JSON API does not say when the user signed in")
	case user.ClientID == "":
		return &denial{ErrForbidden, "the user signed in with no second factor", refuseNoSecondFactor, ""}
	}
	// It names all that the rule asks for, or meeting one half could lose the other.
	challenge := `Bearer error="insufficient_user_authentication"`
	if r.SecondFactor {
		challenge += `, acr_values="` + secondFactor + `"`
	}
	if r.MaxAge != 0 {
		challenge += fmt.Sprintf(`, max_age="%d"`, max(0, r.MaxAge/time.Second))
	}
	return &denial{ErrStepUp, "the sign-in is too weak or too old", refuseStepUp, challenge}
}

// denial is the error for a valid token that is not enough, with its answer over HTTP.
type denial struct {
	kind      error
	why       string
	answer    refusal
	challenge string // for WWW-Authenticate
}

func (d *denial) Error() string { return d.kind.Error() + ": " + d.why }
func (d *denial) Unwrap() error { return d.kind }

func forbidden(why string) error { return &denial{ErrForbidden, why, refuseForbidden, ""} }
