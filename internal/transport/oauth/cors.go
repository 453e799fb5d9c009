package oauth

import (
	"cmp"
	"net/http"

	"github.com/gin-gonic/gin"
)

const sharedKey = "oauth: origin judged"

// shareWith lets the script that sent a request read its answer, if its origin passes. The first
// verdict stands. No cookie counts at these endpoints, so credentials are never allowed.
func shareWith(c *gin.Context, passes func(origin string) bool) bool {
	origin := c.GetHeader("Origin")
	if origin == "" || c.GetBool(sharedKey) {
		return false
	}
	c.Set(sharedKey, true)
	if c.Writer.Header().Add("Vary", "Origin"); !passes(origin) {
		return false
	}
	c.Header("Access-Control-Allow-Origin", origin)
	c.Header("Access-Control-Expose-Headers", "Retry-After, WWW-Authenticate, X-Request-Id")
	return true
}

// shareWithAnyApp is shareWith for a request whose app is not known. Introspection is for servers alone.
func (e endpoints) shareWithAnyApp(c *gin.Context) bool {
	return c.Request.URL.Path != introspectPath && shareWith(c, func(origin string) bool {
		known, _ := e.Apps.AnyRunsAt(c.Request.Context(), origin) // in an outage, the script sees a network error
		return known
	})
}

func (e endpoints) preflight(c *gin.Context) {
	if e.shareWithAnyApp(c) {
		c.Header("Access-Control-Allow-Methods", allowedMethods(c))
		c.Header("Access-Control-Allow-Headers", cmp.Or(c.GetHeader("Access-Control-Request-Headers"), "Authorization"))
		c.Writer.Header().Add("Vary", "Access-Control-Request-Headers")
		c.Header("Access-Control-Max-Age", "600")
	}
	c.Status(http.StatusNoContent)
}

func allowedMethods(c *gin.Context) string {
	if c.Request.URL.Path == userinfoPath {
		return "GET, POST"
	}
	return "POST"
}
