package app

import "github.com/portero-auth/portero/internal/web"

func (a *App) mountConsole(*web.Site) error { return nil }
