package app

import "context"

func (a *App) wireSSO(context.Context) error { return nil }
