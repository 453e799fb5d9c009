package app

import "context"

func (a *App) wireMFA(context.Context) error { return nil }
