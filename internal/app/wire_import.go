package app

import "context"

func (a *App) wireImport(context.Context) error { return nil }
