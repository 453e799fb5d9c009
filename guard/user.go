package guard

import (
	"context"
	"time"
)

// UserType says whether a user is a customer or an employee.
type UserType string

// The types of user, as tokens name them.
const (
	Customer UserType = "CLIENTE"
	Employee UserType = "EMPLEADO"
)

// User is who an access token speaks for. Its ids are UUIDs, except the tenant's.
type User struct {
	// ID is the customer's or the employee's.
	ID        string
	Type      UserType
	AccountID string
	SessionID string
	TenantID  int
	// Methods is how the user signed in: the amr claim of RFC 8176, such as "pwd".
	Methods []string
	// ExpiresAt is when the token does.
	ExpiresAt time.Time
}

type userKey struct{}

// CurrentUser returns the user that [Guard.Require] let in.
func CurrentUser(ctx context.Context) (User, bool) {
	user, ok := ctx.Value(userKey{}).(User)
	return user, ok
}

// WithUser returns a context in which [CurrentUser] finds user. Use it after
// [Guard.Verify], or to test a handler without a token.
func WithUser(ctx context.Context, user User) context.Context {
	return context.WithValue(ctx, userKey{}, user)
}
