package api

import (
	"net/http"
	"slices"
	"strings"
)

// superadminPrefix is where the superadmin routes live.
const superadminPrefix = "/api/v1/superadmin"

const validatePath = "/auth/validate"

// WithAliases lets the superadmin routes answer with a trailing slash too, the probes answer HEAD,
// and /auth/validate answer whatever a proxy makes of the request that it is checking.
// It does not redirect: many clients drop the Authorization header when they follow one.
func WithAliases(next http.Handler, corsOrigins []string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, superadminPrefix) {
			r.URL.Path = strings.TrimSuffix(r.URL.Path, "/")
		}
		if r.Method == http.MethodHead && (r.URL.Path == "/healthz" || r.URL.Path == "/readyz") {
			r = r.Clone(r.Context()) // the server still sees HEAD, and sends no body
			r.Method = http.MethodGet
		}
		if rest, found := strings.CutPrefix(r.URL.Path, validatePath); found && (rest == "" || rest[0] == '/') {
			isPreflight := r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != ""
			if !isPreflight || rest != "" || !slices.Contains(corsOrigins, r.Header.Get("Origin")) {
				r = asValidation(w, r)
			}
		}
		next.ServeHTTP(w, r)
	})
}

// asValidation drops what a forward-auth proxy may keep of its caller's request: the method, the path and the body.
func asValidation(w http.ResponseWriter, r *http.Request) *http.Request {
	if r.Method == http.MethodGet && r.URL.Path == validatePath && r.ContentLength == 0 {
		return r
	}
	if r.ContentLength != 0 {
		w.Header().Set("Connection", "close") // or the server would wait for a body that may have been declared and not sent
	}
	r = r.Clone(r.Context())
	r.Method, r.URL.Path, r.URL.RawPath, r.Body, r.ContentLength = http.MethodGet, validatePath, "", http.NoBody, 0
	return r
}
