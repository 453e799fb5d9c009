// Package ginguard adapts package guard to Gin. It is apart so that a service on
// net/http does not compile Gin.
//
//	router.POST("/products", ginguard.Require(g, guard.Employee), createProduct)
package ginguard

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/guard"
)

// Require is [guard.Guard.Require] as Gin middleware.
func Require(g *guard.Guard, types ...guard.UserType) gin.HandlerFunc {
	require := g.Require(types...)
	return func(c *gin.Context) {
		admitted := false
		require(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			admitted, c.Request = true, r
		})).ServeHTTP(c.Writer, c.Request)
		if !admitted {
			c.Abort()
		}
	}
}

// CurrentUser returns the user that [Require] let in.
func CurrentUser(c *gin.Context) (guard.User, bool) { return guard.CurrentUser(c.Request.Context()) }
