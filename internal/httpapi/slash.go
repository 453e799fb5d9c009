package httpapi

import (
	"net/http"
	"strings"
)

// superadminPrefix is where the superadmin routes live.
const superadminPrefix = "/api/v1/superadmin"

// WithOptionalSlash lets the superadmin routes answer with a trailing slash too.
// It does not redirect: many clients drop the Authorization header when they follow one.
func WithOptionalSlash(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, superadminPrefix) {
			r.URL.Path = strings.TrimSuffix(r.URL.Path, "/")
		}
		next.ServeHTTP(w, r)
	})
}
