package api

import (
	"net/http"
	"strings"
)

// superadminPrefix is where the superadmin routes live.
const superadminPrefix = "/api/v1/superadmin"

// WithAliases lets the superadmin routes answer with a trailing slash too, and the probes answer HEAD.
// It does not redirect: many clients drop the Authorization header when they follow one.
func WithAliases(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, superadminPrefix) {
			r.URL.Path = strings.TrimSuffix(r.URL.Path, "/")
		}
		if r.Method == http.MethodHead && (r.URL.Path == "/healthz" || r.URL.Path == "/readyz") {
			r = r.Clone(r.Context()) // the server still sees HEAD, and sends no body
			r.Method = http.MethodGet
		}
		next.ServeHTTP(w, r)
	})
}
