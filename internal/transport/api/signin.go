package api

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

const tagSignIn = "Signing in"

// LoginRequest is a login by password.
type LoginRequest struct {
	Email    string `json:"email,omitempty" doc:"Required, unless nombre_usuario is given." example:"ana@example.com"`
	Username string `json:"nombre_usuario,omitempty"`
	Password string `json:"password"`
	Tenant   string `json:"organizacion,omitempty" doc:"The code of the tenant in which to look nombre_usuario up."`
	SessionOptions
}

// SessionOptions are what any login may say of the session that it opens.
type SessionOptions struct {
	UseCookie  bool   `json:"use_cookie,omitempty" doc:"Put the refresh token in an HttpOnly cookie instead of the body."`
	ClientType string `json:"client_type,omitempty" enum:"web,mobile,desktop"`
	DeviceName string `json:"device_name,omitempty" doc:"By default, a name made from the User-Agent."`
	DeviceID   string `json:"device_id,omitempty"`
	AppVersion string `json:"app_version,omitempty" doc:"Goes in the audit log."`
}

func (o SessionOptions) device() device.Device {
	return device.Device{Type: o.ClientType, Name: o.DeviceName, ID: o.DeviceID, Version: o.AppVersion}
}

// RefreshRequest names a session by its refresh token.
type RefreshRequest struct {
	RefreshToken string `json:"refresh_token,omitempty" doc:"Leave it out to use the cookie."`
}

// TokenResponse is a signed-in client's tokens.
type TokenResponse struct {
	AccessToken  string    `json:"access_token"`
	RefreshToken string    `json:"refresh_token,omitempty" doc:"Absent when it travels in the cookie."`
	TokenType    string    `json:"token_type" enum:"Bearer"`
	ExpiresIn    int       `json:"expires_in" doc:"Seconds until the access token runs out."`
	UserType     string    `json:"user_type" enum:"CLIENTE,EMPLEADO"`
	UserID       uuid.UUID `json:"user_id"`
}

type refreshInput struct {
	IdempotencyKey string `header:"Idempotency-Key" doc:"16 or more random characters. Repeat them to retry a request whose answer was lost."`
	Body           *RefreshRequest
}

func (a *API) mountSignIn() {
	handle(a, route{
		id: "login", pattern: "POST /auth/login", tag: tagSignIn, wants: public, summary: "Log in",
		details: "403 PASSWORD_CHANGE_REQUIRED comes with a temp_token, and 403 MFA_REQUIRED with an mfa_token.",
	}, a.login)
	handle(a, route{
		id: "refresh", pattern: "POST /auth/refresh", tag: tagSignIn, wants: public, summary: "Get new tokens",
		details: "A refresh token works once. Using it again after 10 seconds ends the session.",
	}, a.refresh)
	handle(a, route{
		id: "logout", pattern: "POST /auth/logout", tag: tagSignIn, wants: optionalBearer, summary: "Log out",
		details: "Takes the refresh token, from the body or the cookie, or an access token alone.",
	}, a.logout)
}

func (a *API) login(ctx context.Context, c *call, in *body[LoginRequest]) (*body[TokenResponse], error) {
	form := in.Body
	return a.signIn(c, form.UseCookie, func() (session.Tokens, error) {
		return a.SignIn.Login(ctx, c.actor(), signin.Credentials{
			Login: cmp.Or(form.Email, form.Username), Password: form.Password, Tenant: form.Tenant,
			Device: form.device(),
		})
	})
}

// signIn answers any request that earns tokens. Whatever involves the cookie must come from a trusted origin.
func (a *API) signIn(c *call, useCookie bool, earn func() (session.Tokens, error)) (*body[TokenResponse], error) {
	if useCookie {
		if err := a.origins.Check(c.gin.Request); err != nil {
			return nil, err
		}
	}
	tokens, err := earn()
	if err != nil {
		return nil, err
	}
	response := TokenResponse{
		AccessToken: tokens.Access, TokenType: "Bearer", ExpiresIn: int(tokens.AccessTTL.Seconds()),
		UserType: tokens.Claims.UserType, UserID: tokens.Claims.User,
	}
	if useCookie {
		c.setRefreshCookie(tokens.Refresh, int(tokens.RefreshTTL.Seconds()))
	} else {
		response.RefreshToken = tokens.Refresh
	}
	return reply(response), nil
}

func (a *API) refresh(ctx context.Context, c *call, in *refreshInput) (*body[TokenResponse], error) {
	refreshToken, inCookie := c.refreshToken(in.Body)
	response, err := a.signIn(c, inCookie, func() (session.Tokens, error) {
		return a.Sessions.Refresh(ctx, c.actor(), refreshToken, in.IdempotencyKey)
	})
	// After a lost race the cookie stays: it may already be the winner's.
	if inCookie && fault.Is(err, fault.SessionInvalid) {
		c.clearRefreshCookie()
	}
	return response, err
}

func (a *API) logout(ctx context.Context, c *call, in *body[*RefreshRequest]) (*none, error) {
	refreshToken, inCookie := c.refreshToken(in.Body)
	if inCookie {
		if err := a.origins.Check(c.gin.Request); err != nil {
			return nil, err
		}
	}
	if refreshToken != "" {
		err := a.Sessions.Logout(ctx, c.actor(), refreshToken)
		dead := fault.Is(err, fault.SessionInvalid)
		if inCookie && (err == nil || dead) {
			c.clearRefreshCookie()
		}
		// A stale cookie must not leave the Bearer's session open.
		if !dead || c.bearer() == "" {
			return &none{}, err
		}
	}
	if err := a.authenticate(ctx, c); err != nil {
		return nil, err
	}
	return &none{}, a.Sessions.Logout(ctx, c.actor(), "")
}
