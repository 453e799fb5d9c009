package app

import "context"

func (a *App) wireSync(context.Context) error { return nil }
