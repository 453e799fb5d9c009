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
	return adapt(g.Require(types...))
}

// Enforce is [guard.Guard.Enforce] as Gin middleware.
func Enforce(g *guard.Guard, rule guard.Rule) gin.HandlerFunc { return adapt(g.Enforce(rule)) }

func adapt(middleware func(http.Handler) http.Handler) gin.HandlerFunc {
	return func(c *gin.Context) {
		admitted := false
		middleware(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			admitted, c.Request = true, r
		})).ServeHTTP(c.Writer, c.Request)
		if !admitted {
			c.Abort()
		}
	}
}

// CurrentUser returns the user that [Require] or [Enforce] let in.
func CurrentUser(c *gin.Context) (guard.User, bool) { return guard.CurrentUser(c.Request.Context()) }
