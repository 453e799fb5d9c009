package guard

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
)

// Require returns middleware that lets in a request with the Bearer token of one
// of these types of user, or of any person if none is given. Other requests get
// 401, 403 or 503, with Portero's JSON error body.
func (g *Guard) Require(types ...UserType) func(http.Handler) http.Handler {
	types = slices.Clone(types)
	return g.middleware(func(ctx context.Context, token string) (User, error) {
		user, err := g.Verify(ctx, token)
		if err == nil && len(types) > 0 && !slices.Contains(types, user.Type) {
			err = forbidden("the user is of type " + string(user.Type))
		}
		return user, err
	})
}

// Enforce returns middleware that lets in a request whose Bearer token meets a rule.
// It refuses as [Guard.Require] does, and where a token with more scopes or a
// stronger sign-in would do, says so in WWW-Authenticate.
func (g *Guard) Enforce(rule Rule) func(http.Handler) http.Handler {
	rule.Scopes, rule.Permissions, rule.Roles = slices.Clone(rule.Scopes), slices.Clone(rule.Permissions), slices.Clone(rule.Roles)
	return g.middleware(func(ctx context.Context, token string) (User, error) { return g.Check(ctx, token, rule) })
}

func (g *Guard) middleware(admit func(ctx context.Context, token string) (User, error)) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			user, err := admit(r.Context(), bearerToken(r))
			if err != nil {
				g.config.Logger.DebugContext(r.Context(), "guard: request refused", "error", err)
				refuse(w, r, err)
				return
			}
			next.ServeHTTP(w, r.WithContext(WithUser(r.Context(), user)))
		})
	}
}

func refuse(w http.ResponseWriter, r *http.Request, err error) {
	denied, isDenial := errors.AsType[*denial](err)
	switch {
	case isDenial:
		if denied.challenge != "" {
			w.Header().Set("WWW-Authenticate", denied.challenge)
		}
		denied.answer.write(w, r)
	case errors.Is(err, ErrUnavailable):
		w.Header().Set("Retry-After", "1")
		refuseUnavailable.write(w, r)
	default:
		w.Header().Set("WWW-Authenticate", "Bearer")
		refuseUnauthenticated.write(w, r)
	}
}

func bearerToken(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimLeft(token, " ")
}
