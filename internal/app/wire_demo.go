package app

import "context"

func (a *App) wireDemo(context.Context) error { return nil }
