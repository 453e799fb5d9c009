package api

import "context"

// EmailChangeRequest asks for another email.
type EmailChangeRequest struct {
	Email    string `json:"email"`
	Password string `json:"password,omitempty" doc:"Required, unless the account has none."`
}

func (a *API) mountEmailChange() {
	handle(a, route{
		id: "changeEmail", pattern: "POST /auth/me/email", tag: tagOwnAccount, summary: "Ask to change my email",
		details: "For customers. Answers alike whether or not the address is taken. With a second factor or no password, " +
			"it takes a sign-in of the last 10 minutes; otherwise 403 with the detail FRESH_SIGN_IN_REQUIRED.",
	}, func(ctx context.Context, c *call, in *body[EmailChangeRequest]) (*body[Message], error) {
		return c.say("Si la dirección está libre, recibirá un enlace para confirmarla", "If the address is free, it will receive a link to confirm it"),
			a.Accounts.RequestEmailChange(ctx, c.actor(), in.Body.Email, in.Body.Password)
	})
	handle(a, route{
		id: "confirmEmail", pattern: "POST /auth/confirm-email", tag: tagOwnAccount, wants: public, summary: "Confirm a new email",
		details: "The old address is mailed a link that undoes the change, for seven days.",
	}, func(ctx context.Context, c *call, in *body[TokenRequest]) (*body[Message], error) {
		return c.say("Email cambiado", "Email changed"), a.Accounts.ConfirmEmailChange(ctx, c.actor(), in.Body.Token)
	})
	handle(a, route{
		id: "revertEmail", pattern: "POST /auth/revert-email", tag: tagOwnAccount, wants: public, summary: "Undo a change of email",
		details: "Ends every session, removes the password and any way in added since, and mails a link to choose a password.",
	}, func(ctx context.Context, c *call, in *body[TokenRequest]) (*body[Message], error) {
		_, err := a.Accounts.RevertEmailChange(ctx, c.actor(), in.Body.Token)
		return c.say("Cambio revertido. Le enviamos un enlace para elegir una contraseña", "Change undone. We have sent you a link to choose a password"), err
	})
}
