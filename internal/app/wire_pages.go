package app

import (
	"github.com/danielgtaylor/huma/v2"
	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/web"
)

func (a *App) mountPages(engine *gin.Engine, document *huma.OpenAPI) error {
	site, err := web.NewSite(engine, a.Config, &a.Set, a.box, a.Clock)
	if err != nil {
		return err
	}
	site.Mount(document)
	return a.mountConsole(site)
}
