// Package scope holds what an app may do on someone's behalf, in OAuth's own spelling.
package scope

import (
	"slices"
	"strings"
)

// The scopes that mean something to Portero.
const (
	OpenID  = "openid"
	Profile = "profile"
	Email   = "email"
	Phone   = "phone"
	Roles   = "roles"
	// Offline lets an app's session outlive the browser's.
	Offline = "offline_access"
	// Account opens the person's own routes, and Admin those of staff.
	Account = "account"
	Admin   = "admin"
)

// Standard is what every app may ask of a person.
const Standard Set = "openid profile email phone roles offline_access"

// Set is names separated by spaces.
type Set string

// Of makes a set, in the order given and with no name twice.
func Of(names ...string) Set {
	var kept []string
	for _, name := range names {
		if name != "" && !slices.Contains(kept, name) {
			kept = append(kept, name)
		}
	}
	return Set(strings.Join(kept, " "))
}

// Names lists the set.
func (s Set) Names() []string { return strings.Fields(string(s)) }

// Has reports whether a name is in the set.
func (s Set) Has(name string) bool {
	for each := range strings.FieldsSeq(string(s)) {
		if each == name {
			return true
		}
	}
	return false
}

// With is the set and these names.
func (s Set) With(names ...string) Set { return Of(append(s.Names(), names...)...) }

// Without is the set less another's names.
func (s Set) Without(other Set) Set { return Of(slices.DeleteFunc(s.Names(), other.Has)...) }

// Covers reports whether every name of another set is in this one.
func (s Set) Covers(other Set) bool { return other.Without(s) == "" }
