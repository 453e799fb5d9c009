package app

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/transport/api"
	"github.com/portero-auth/portero/internal/transport/console"
	"github.com/portero-auth/portero/internal/transport/oauth"
	"github.com/portero-auth/portero/internal/transport/pages"
	"github.com/portero-auth/portero/internal/transport/server"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

// Router returns every route: the API, the pages, the apps' endpoints and the console.
func (a *App) Router() (*gin.Engine, error) {
	engine := server.Engine(a.Config, a.Log, a.observers...)
	engine.Use(a.giveWayToLogins)
	document, err := api.Mount(engine, a.Config, &a.Set)
	if err != nil {
		return nil, err
	}
	site, err := pages.NewSite(engine, a.Config, &a.Set, a.box, a.Clock)
	if err != nil {
		return nil, err
	}
	site.Mount(document)
	oauth.Mount(engine, site)
	return engine, console.Mount(site)
}

func (a *App) giveWayToLogins(c *gin.Context) {
	ctx := c.Request.Context()
	a.precedence.Serve(ctx, request.From(ctx).Actor, func() bool {
		c.Next()
		return c.Writer.Status() == http.StatusTooManyRequests || c.Writer.Status() == http.StatusServiceUnavailable
	})
}
