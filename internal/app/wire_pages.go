package app

import (
	"github.com/danielgtaylor/huma/v2"
	"github.com/gin-gonic/gin"
)

func (a *App) mountPages(*gin.Engine, *huma.OpenAPI) error { return nil }
