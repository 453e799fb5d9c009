package api

import (
	"context"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/usecase/mfa"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const tagMFA = "Second factor"

// MFALoginRequest is the second step of a login.
type MFALoginRequest struct {
	MFAToken  string `json:"mfa_token"`
	Code      string `json:"code" doc:"From the app, or a recovery code."`
	UseCookie bool   `json:"use_cookie,omitempty" doc:"Put the refresh token in an HttpOnly cookie instead of the body."`
}

// TOTPRequest asks for a secret.
type TOTPRequest struct {
	Password string `json:"password,omitempty" doc:"Required, unless the Bearer is an mfa_token or the account has no password."`
}

// TOTPConfirmRequest shows that the app has the secret.
type TOTPConfirmRequest struct {
	Code      string `json:"code"`
	UseCookie bool   `json:"use_cookie,omitempty" doc:"As at login, when the Bearer is an mfa_token."`
}

// BothFactorsRequest is what it takes to change a second factor.
type BothFactorsRequest struct {
	Password string `json:"password,omitempty" doc:"Required, unless the account has none."`
	Code     string `json:"code" doc:"From the app, or a recovery code."`
}

// RecoveryCodes are shown once.
type RecoveryCodes struct {
	RecoveryCodes []string `json:"recovery_codes" nullable:"false" doc:"Ten codes that each work once, in place of the app's."`
}

// TOTPConfirmation is a new factor's recovery codes and, for someone who enrolled at sign-in, what follows.
type TOTPConfirmation struct {
	RecoveryCodes
	Tokens    *TokenResponse `json:"tokens,omitempty" doc:"When the Bearer was an mfa_token and the sign-in is now complete."`
	TempToken string         `json:"temp_token,omitempty" doc:"In place of tokens, when the password must be changed first."`
}

func (a *API) mountMFA() {
	handle(a, route{
		id: "loginMFA", pattern: "POST /auth/login/mfa", tag: tagSignIn, wants: public, summary: "Give the second factor",
		details: "Follows 403 MFA_REQUIRED. A code works once, and a wrong one counts toward the account's lock.",
	}, a.loginMFA)
	handle(a, route{id: "getMFA", pattern: "GET /auth/mfa", tag: tagMFA, summary: "See my second factor"}, a.mfaStatus)
	handle(a, route{
		id: "beginTOTP", pattern: "POST /auth/mfa/totp", tag: tagMFA, wants: ownBearer, before: a.authenticateUnlessMidSignIn,
		summary: "Get a secret for an authenticator app",
		details: "The Bearer is an access token, or the mfa_token of a login whose details say ENROLMENT_REQUIRED.",
	}, a.beginTOTP)
	handle(a, route{
		id: "confirmTOTP", pattern: "POST /auth/mfa/totp/confirm", tag: tagMFA, wants: ownBearer, before: a.authenticateUnlessMidSignIn,
		summary: "Turn the second factor on",
		details: "With an mfa_token as the Bearer, the sign-in goes on. If the answer has neither tokens nor temp_token, log in again.",
	}, a.confirmTOTP)
	handle(a, route{
		id: "disableTOTP", pattern: "DELETE /auth/mfa/totp", tag: tagMFA, summary: "Turn the second factor off",
		details: "403 FORBIDDEN if the tenant requires it.",
	}, a.disableTOTP)
	handle(a, route{
		id: "newRecoveryCodes", pattern: "POST /auth/mfa/recovery-codes", tag: tagMFA, summary: "Replace the recovery codes",
	}, a.newRecoveryCodes)
	handle(a, route{
		id: "resetMFA", pattern: "DELETE /auth/accounts/{account_id}/mfa", tag: tagMFA, staff: true, summary: "Reset someone's second factor",
		details: "Needs EDITAR_CUENTA. Removes its passkeys too, and ends its sessions.",
	}, a.resetMFA)
}

func (a *API) loginMFA(ctx context.Context, c *call, in *body[MFALoginRequest]) (*body[TokenResponse], error) {
	return a.signIn(c, in.Body.UseCookie, func() (session.Tokens, error) {
		return a.MFA.Login(ctx, c.actor(), in.Body.MFAToken, in.Body.Code)
	})
}

func (a *API) mfaStatus(ctx context.Context, c *call, _ *none) (*body[mfa.Status], error) {
	return replied(a.MFA.Status(ctx, c.actor(), c.identity.Account))
}

func (a *API) beginTOTP(ctx context.Context, c *call, in *body[*TOTPRequest]) (*body[mfa.Enrolment], error) {
	if !c.actor().SignedIn() {
		return replied(a.MFA.BeginAtSignIn(ctx, c.actor(), c.bearer()))
	}
	var password string
	if in.Body != nil {
		password = in.Body.Password
	}
	return replied(a.MFA.Begin(ctx, c.actor(), password))
}

func (a *API) confirmTOTP(ctx context.Context, c *call, in *body[TOTPConfirmRequest]) (*body[TOTPConfirmation], error) {
	if c.actor().SignedIn() {
		codes, err := a.MFA.Confirm(ctx, c.actor(), in.Body.Code)
		return reply(TOTPConfirmation{RecoveryCodes: RecoveryCodes{codes}}), err
	}
	var codes []string
	signedIn, err := a.signIn(c, in.Body.UseCookie, func() (tokens session.Tokens, err error) {
		codes, tokens, err = a.MFA.ConfirmAtSignIn(ctx, c.actor(), c.bearer(), in.Body.Code)
		return tokens, err
	})
	if codes == nil {
		return nil, err
	}
	// The factor is on, so the codes are given however the sign-in went.
	confirmation := TOTPConfirmation{RecoveryCodes: RecoveryCodes{codes}}
	if err == nil {
		confirmation.Tokens = &signedIn.Body
	} else if refusal, refused := fault.As(err); refused {
		confirmation.TempToken = refusal.Token
	}
	c.info.Err = err
	return reply(confirmation), nil
}

func (a *API) disableTOTP(ctx context.Context, c *call, in *body[BothFactorsRequest]) (*none, error) {
	return &none{}, a.MFA.Disable(ctx, c.actor(), mfa.BothFactors(in.Body))
}

func (a *API) newRecoveryCodes(ctx context.Context, c *call, in *body[BothFactorsRequest]) (*body[RecoveryCodes], error) {
	codes, err := a.MFA.NewRecoveryCodes(ctx, c.actor(), mfa.BothFactors(in.Body))
	return reply(RecoveryCodes{codes}), err
}

func (a *API) resetMFA(ctx context.Context, c *call, in *AccountPath) (*none, error) {
	return &none{}, a.MFA.Reset(ctx, c.actor(), in.Account)
}
