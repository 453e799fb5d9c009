package api

import (
	"context"

	"github.com/portero-auth/portero/internal/usecase/mailcode"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// EmailToken stands for one request for a code.
type EmailToken struct {
	EmailToken string `json:"email_token" doc:"The code works only with it, for 10 minutes."`
}

// EmailLoginRequest is a login by mailed code.
type EmailLoginRequest struct {
	EmailToken
	Code string `json:"code" doc:"Six digits. Spaces and dashes do not matter."`
	SessionOptions
}

func (a *API) mountMailedCodes() {
	handle(a, route{
		id: "requestLoginCode", pattern: "POST /auth/login/email", tag: tagSignIn, wants: public, summary: "Mail a code to log in with",
		details: "For customers of a tenant that has turned it on. Answers alike whether or not the account exists.",
	}, func(ctx context.Context, c *call, in *body[EmailRequest]) (*body[EmailToken], error) {
		emailToken, err := a.MailedCodes.Request(ctx, c.actor(), in.Body.Email)
		return reply(EmailToken{EmailToken: emailToken}), err
	})
	handle(a, route{
		id: "loginEmail", pattern: "POST /auth/login/email/confirm", tag: tagSignIn, wants: public, summary: "Log in with a mailed code",
		details: "Answers as a login does. A code allows five guesses, and a wrong one counts toward the account's lock.",
	}, a.loginEmail)
}

func (a *API) loginEmail(ctx context.Context, c *call, in *body[EmailLoginRequest]) (*body[TokenResponse], error) {
	form := in.Body
	return a.signIn(c, form.UseCookie, func() (session.Tokens, error) {
		return a.MailedCodes.Confirm(ctx, c.actor(), mailcode.Confirmation{Token: form.EmailToken.EmailToken, Code: form.Code, Device: form.device()})
	})
}
