package api

import (
	"context"
	"net/http"

	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/usecase/account"
)

const tagRegistration = "Registration"

// RegisterRequest asks for a customer's account.
type RegisterRequest struct {
	Email    string `json:"email" example:"ana@example.com"`
	Password string `json:"password" doc:"8 characters to 72 bytes, with an upper-case letter, a lower-case letter and a digit."`
	Name     string `json:"nombre"`
	Surname  string `json:"apellido"`
	Phone    string `json:"telefono,omitempty"`
	DNI      string `json:"dni,omitempty"`
	Username string `json:"nombre_usuario,omitempty"`
	Tenant   string `json:"organizacion,omitempty" doc:"A tenant's code. By default the subdomain decides."`
}

// TokenRequest brings the token of a mailed link.
type TokenRequest struct {
	Token string `json:"token"`
}

// Verified is the answer to a verification.
type Verified struct {
	Message
	ResetToken string `json:"reset_token,omitempty" doc:"Set if the account has no password, as when its address was registered twice. It is for /auth/reset-password, and is mailed too."`
}

// EmailRequest asks for a link by mail.
type EmailRequest struct {
	Email string `json:"email" example:"ana@example.com"`
}

func (a *API) mountRegistration() {
	handle(a, route{
		id: "register", pattern: "POST /auth/register", tag: tagRegistration, wants: public, status: http.StatusCreated,
		summary: "Register a customer", details: "Mails a verification link. The account cannot log in until it is followed.",
	}, a.register)
	handle(a, route{
		id: "verifyEmail", pattern: "POST /auth/verify-email", tag: tagRegistration, wants: public,
		summary: "Verify an email",
	}, a.verifyEmail)
	handle(a, route{
		id: "resendVerification", pattern: "POST /auth/resend-verification", tag: tagRegistration, wants: public,
		summary: "Mail a new verification link", details: "Answers alike whether or not the account exists.",
	}, a.resendVerification)
}

func (a *API) register(ctx context.Context, c *call, in *body[RegisterRequest]) (*body[Message], error) {
	form := in.Body
	_, err := a.Accounts.Register(ctx, c.actor(), account.Registration{
		Profile: person.Profile{
			Email: form.Email, Name: form.Name, Surname: form.Surname, Phone: form.Phone, DNI: form.DNI, Username: form.Username,
		},
		Password: form.Password, Tenant: form.Tenant,
	})
	return c.say("Cuenta creada, verifique su email", "Account created, please verify your email"), err
}

func (a *API) verifyEmail(ctx context.Context, c *call, in *body[TokenRequest]) (*body[Verified], error) {
	done, err := a.Accounts.VerifyEmail(ctx, c.actor(), in.Body.Token)
	said := c.say("Email verificado exitosamente", "Email verified")
	if done.ResetToken != "" {
		said = c.say("Email verificado. Elija su contraseña con el enlace que le enviamos", "Email verified. Choose your password with the link that we sent you")
	}
	return &body[Verified]{Body: Verified{Message: said.Body, ResetToken: done.ResetToken}}, err
}

func (a *API) resendVerification(ctx context.Context, c *call, in *body[EmailRequest]) (*body[Message], error) {
	return c.say("Email de verificación reenviado", "Verification email sent again"),
		a.Accounts.ResendVerification(ctx, c.actor(), in.Body.Email)
}
