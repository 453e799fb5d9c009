package app

import "context"

func (a *App) wireReports(context.Context) error { return nil }
