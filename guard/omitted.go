package guard

import (
	"context"
	"errors"
	"fmt"
	"net/http"
)

type entitlements struct {
	Roles       []string `json:"roles"`
	Permissions []string `json:"permissions"`
}

// standing is an answer of userinfo, or of /auth/me/permissions, which has its own name for them.
type standing struct {
	entitlements
	Permisos []string `json:"permisos"`
}

// withOmitted returns a token's user with the roles and permissions that did not
// fit in it. Portero's answer is remembered with the token, so it grows no staler
// than the token's own claims would.
func (g *Guard) withOmitted(ctx context.Context, known *verified) (User, error) {
	user := known.user
	if !user.PermissionsOmitted {
		return user, nil
	}
	held := known.omitted.Load()
	if held == nil {
		path := "/oauth/userinfo"
		if user.Machine {
			path = "/auth/me/permissions"
		}
		answer, err := get[standing](ctx, g.config, path, known.token, 0)
		switch {
		case errors.Is(err, statusError(http.StatusUnauthorized)), errors.Is(err, statusError(http.StatusForbidden)):
			return User{}, unauthenticated("Portero no longer takes the token")
		case err != nil:
			return User{}, fmt.Errorf("%w: fetch the permissions that the token omits: %w", ErrUnavailable, err)
		}
		held = &entitlements{answer.Roles, append(answer.Permissions, answer.Permisos...)}
		known.omitted.Store(held)
	}
	user.Roles, user.Permissions, user.PermissionsOmitted = held.Roles, held.Permissions, false
	return user, nil
}
