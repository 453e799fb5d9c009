package api

import (
	"context"

	"github.com/portero-auth/portero/internal/usecase/account"
)

const tagPasswords = "Passwords"

// ResetRequest spends a reset link.
type ResetRequest struct {
	Token       string `json:"token"`
	NewPassword string `json:"new_password"`
}

// ChangePasswordRequest replaces a known password.
type ChangePasswordRequest struct {
	CurrentPassword string `json:"current_password,omitempty" doc:"Required, unless the Bearer is a temp_token."`
	NewPassword     string `json:"new_password"`
}

func (a *API) mountPasswords() {
	handle(a, route{
		id: "forgotPassword", pattern: "POST /auth/forgot-password", tag: tagPasswords, wants: public,
		summary: "Mail a reset link", details: "Answers alike whether or not the account exists.",
	}, a.forgotPassword)
	handle(a, route{
		id: "resetPassword", pattern: "POST /auth/reset-password", tag: tagPasswords, wants: public,
		summary: "Set a password with a reset link", details: "Ends every session of the account.",
	}, a.resetPassword)
	handle(a, route{
		id: "changePassword", pattern: "POST /auth/change-password", tag: tagPasswords,
		wants: ownBearer, before: a.authenticateUnlessMidSignIn,
		summary: "Change the password", details: "The Bearer is an access token, or the temp_token of a login that demanded the change.",
	}, a.changePassword)
}

// authenticateUnlessMidSignIn leaves the token of a half-finished sign-in for the use case to check.
func (a *API) authenticateUnlessMidSignIn(c *call) error {
	if !isAccessToken(c.bearer()) {
		return nil
	}
	return a.authenticate(c.gin.Request.Context(), c)
}

func (a *API) forgotPassword(ctx context.Context, c *call, in *body[EmailRequest]) (*body[Message], error) {
	return c.say("Si el email existe, recibirá instrucciones", "If the email exists, you will receive instructions"),
		a.Accounts.ForgotPassword(ctx, c.actor(), in.Body.Email)
}

func (a *API) resetPassword(ctx context.Context, c *call, in *body[ResetRequest]) (*body[Message], error) {
	return c.say("Contraseña actualizada", "Password updated"),
		a.Accounts.ResetPassword(ctx, c.actor(), in.Body.Token, in.Body.NewPassword)
}

func (a *API) changePassword(ctx context.Context, c *call, in *body[ChangePasswordRequest]) (*body[Message], error) {
	change := account.PasswordChange{Current: in.Body.CurrentPassword, New: in.Body.NewPassword}
	done := c.say("Contraseña cambiada exitosamente", "Password changed")
	if c.actor().SignedIn() {
		return done, a.Accounts.ChangePassword(ctx, c.actor(), change)
	}
	return done, a.Accounts.ChangeRequiredPassword(ctx, c.actor(), c.bearer(), change)
}
