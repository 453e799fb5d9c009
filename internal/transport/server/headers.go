package server

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

// securityHeaders suit a JSON answer. Pages replace the content security policy with their own.
var securityHeaders = http.Header{
	"Cache-Control":           {"no-store"},
	"Content-Security-Policy": {"default-src 'none'; frame-ancestors 'none'"},
	"Referrer-Policy":         {"no-referrer"},
	"X-Content-Type-Options":  {"nosniff"},
	"X-Frame-Options":         {"DENY"},
}

// secure sets the security headers, and in production refuses plain HTTP. It does not
// redirect: the password has already crossed the wire, and the client should find out.
func secure(production bool) gin.HandlerFunc {
	return func(c *gin.Context) {
		maps.Copy(c.Writer.Header(), securityHeaders)
		switch {
		case request.From(c.Request.Context()).Secure:
			c.Header("Strict-Transport-Security", "max-age=31536000")
		case production && !isProbe(c):
			request.Fail(c, fault.Say(fault.Forbidden, i18n.T("Se requiere HTTPS", "HTTPS is required")))
		}
	}
}

const apiHeaders = "Accept-Language, Authorization, Content-Type, Idempotency-Key"

// cors lets scripts from exactly these origins call the API. Pages stay closed
// to them: reading one would give away its CSRF token.
func cors(origins []string) gin.HandlerFunc {
	return func(c *gin.Context) {
		if strings.HasPrefix(c.Request.URL.Path, "/.well-known/") { // public, and what an app in a browser reads first
			c.Header("Access-Control-Allow-Origin", "*")
		}
		if len(origins) == 0 || !isAPI(c.Request) {
			return
		}
		c.Writer.Header().Add("Vary", "Origin")
		origin := c.GetHeader("Origin")
		if !slices.Contains(origins, origin) {
			return
		}
		c.Header("Access-Control-Allow-Origin", origin)
		c.Header("Access-Control-Allow-Credentials", "true")
		if c.Request.Method != http.MethodOptions {
			c.Header("Access-Control-Expose-Headers", "Retry-After, X-Request-Id")
			return
		}
		c.Header("Access-Control-Allow-Methods", "GET, POST, PUT, PATCH, DELETE")
		// The origin is trusted, and its tracing libraries add headers that no list would keep up with.
		c.Header("Access-Control-Allow-Headers", strings.Join(append([]string{apiHeaders}, c.Request.Header.Values("Access-Control-Request-Headers")...), ", "))
		c.Writer.Header().Add("Vary", "Access-Control-Request-Headers")
		c.Header("Access-Control-Max-Age", "600")
		c.AbortWithStatus(http.StatusNoContent)
	}
}

func isAPI(r *http.Request) bool {
	path := r.URL.Path
	if slices.Contains([]string{"/auth/verify-email", "/auth/reset-password", "/auth/confirm-email", "/auth/revert-email"}, path) {
		return r.Method == http.MethodPost || r.Method == http.MethodOptions // their GET is a mailed link's page
	}
	return slices.ContainsFunc([]string{"/auth/", "/api/", "/.well-known/", "/openapi.json"}, func(prefix string) bool {
		return strings.HasPrefix(path, prefix)
	})
}
