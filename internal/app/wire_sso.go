package app

import (
	"context"

	"github.com/portero-auth/portero/internal/sso"
)

func (a *App) wireSSO(context.Context) error {
	a.SSO = &sso.Service{
		DB: a.DB, Clock: a.Clock, Log: a.Log, Config: a.Config, Box: a.box, Limiter: a.limiter, Judge: a.judge,
		SignIn: a.SignIn, Sessions: a.Sessions, Accounts: a.Accounts, Audit: a.Audit, Mailer: a.mailer,
	}
	return nil
}
