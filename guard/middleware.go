package guard

import (
	"errors"
	"net/http"
	"slices"
	"strings"
)

// Require returns middleware that lets in a request with the Bearer token of one
// of these types of user, or of any user if none is given. Other requests get
// 401, 403 or 503, with Portero's JSON error body.
func (g *Guard) Require(types ...UserType) func(http.Handler) http.Handler {
	types = slices.Clone(types)
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			user, err := g.Verify(r.Context(), bearerToken(r))
			if err != nil {
				g.config.Logger.DebugContext(r.Context(), "guard: request refused", "error", err)
			}
			switch {
			case errors.Is(err, ErrUnavailable):
				w.Header().Set("Retry-After", "1")
				refuseUnavailable.write(w, r)
			case err != nil:
				w.Header().Set("WWW-Authenticate", "Bearer")
				refuseUnauthenticated.write(w, r)
			case len(types) > 0 && !slices.Contains(types, user.Type):
				refuseForbidden.write(w, r)
			default:
				next.ServeHTTP(w, r.WithContext(WithUser(r.Context(), user)))
			}
		})
	}
}

func bearerToken(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimLeft(token, " ")
}
