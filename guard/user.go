package guard

import (
	"context"
	"slices"
	"time"
)

// UserType says whether a user is a customer or an employee.
type UserType string

// The types of user, as tokens name them.
const (
	Customer UserType = "CLIENTE"
	Employee UserType = "EMPLEADO"
)

// User is who an access token speaks for: a person, or a machine where a [Rule]
// admits one. Its ids are UUIDs, except the tenant's.
type User struct {
	// ID is the customer's or the employee's.
	ID        string
	Type      UserType
	AccountID string
	SessionID string
	// TenantID is 0 for a machine that serves every tenant.
	TenantID int
	// Methods is how the user signed in: the amr claim of RFC 8176, such as "pwd".
	Methods []string
	// ExpiresAt is when the token does.
	ExpiresAt time.Time

	// ClientID is the app that holds the token. It and all below are empty for a
	// token from Portero's JSON API.
	ClientID string
	// Machine is true of an app that calls for itself. It has no ID, Type or AccountID.
	Machine bool
	Scopes  []string
	// Roles and Permissions are as they were when the token was issued. A person's
	// token has them only with the scope "roles".
	Roles, Permissions []string
	// PermissionsOmitted says that they did not fit in the token. It is never true
	// after [Guard.Enforce] or [Guard.Check], which ask Portero for them.
	PermissionsOmitted bool
	// AuthTime is when the person signed in. A refresh does not move it.
	AuthTime time.Time
}

// HasScope reports whether the app was granted a scope.
func (u User) HasScope(name string) bool { return slices.Contains(u.Scopes, name) }

// HasRole reports whether the user has the role with this code.
func (u User) HasRole(code string) bool { return slices.Contains(u.Roles, code) }

// Can reports whether one of the user's roles lists a permission.
func (u User) Can(permission string) bool { return slices.Contains(u.Permissions, permission) }

// PassedSecondFactor reports whether the person signed in with one.
func (u User) PassedSecondFactor() bool { return slices.Contains(u.Methods, secondFactor) }

// clone keeps a handler from changing what the guard remembers.
func (u User) clone() User {
	u.Methods, u.Scopes = slices.Clone(u.Methods), slices.Clone(u.Scopes)
	u.Roles, u.Permissions = slices.Clone(u.Roles), slices.Clone(u.Permissions)
	return u
}

type userKey struct{}

// CurrentUser returns the user that [Guard.Require] or [Guard.Enforce] let in.
func CurrentUser(ctx context.Context) (User, bool) {
	user, ok := ctx.Value(userKey{}).(User)
	return user, ok
}

// WithUser returns a context in which [CurrentUser] finds user. Use it after
// [Guard.Verify], or to test a handler without a token.
func WithUser(ctx context.Context, user User) context.Context {
	return context.WithValue(ctx, userKey{}, user)
}
