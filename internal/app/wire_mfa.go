package app

import (
	"context"

	"github.com/portero-auth/portero/internal/mfa"
)

func (a *App) wireMFA(context.Context) error {
	a.MFA = &mfa.Service{
		DB: a.DB, Clock: a.Clock, Box: a.box, Judge: a.judge, SignIn: a.SignIn, Sessions: a.Sessions,
		Audit: a.Audit, Mailer: a.mailer, Issuer: a.Config.Name,
	}
	if len(a.Config.Secret.Previous) > 0 {
		a.loops = append(a.loops, a.resealSecondFactors)
	}
	return nil
}

// resealSecondFactors never stops the service: the previous key goes on opening what is left.
func (a *App) resealSecondFactors(ctx context.Context) error {
	count, err := a.MFA.Reseal(ctx)
	if err == nil {
		a.Log.Info("second factors are encrypted with the current AUTH_SECRET_KEY", "resealed", count)
	} else if ctx.Err() == nil {
		a.Log.Error("could not encrypt every second factor with the current AUTH_SECRET_KEY", "resealed", count, "error", err)
	}
	return nil
}
