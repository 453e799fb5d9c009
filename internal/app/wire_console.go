package app

import (
	"github.com/portero-auth/portero/internal/console"
	"github.com/portero-auth/portero/internal/web"
)

func (a *App) mountConsole(site *web.Site) error { return console.Mount(site) }
