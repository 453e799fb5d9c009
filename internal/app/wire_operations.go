package app

import "context"

func (a *App) wireOperations(context.Context) error { return nil }
