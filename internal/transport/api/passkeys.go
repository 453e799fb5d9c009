package api

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/rule/access"
	"github.com/portero-auth/portero/internal/usecase/passkey"
	"github.com/portero-auth/portero/internal/usecase/session"
)

const tagPasskeys = "Passkeys"

// PasskeyCreation is for PublicKeyCredential.parseCreationOptionsFromJSON.
type PasskeyCreation struct {
	PublicKey passkey.CreationOptions `json:"publicKey"`
}

// PasskeyChallenge is for PublicKeyCredential.parseRequestOptionsFromJSON.
type PasskeyChallenge struct {
	PublicKey passkey.RequestOptions `json:"publicKey"`
}

// NewPasskeyRequest stores what the browser made.
type NewPasskeyRequest struct {
	Credential json.RawMessage `json:"credential" doc:"The toJSON() of what navigator.credentials.create gave."`
	Name       string          `json:"nombre,omitempty" doc:"By default, a name made from the User-Agent."`
}

// PasskeyNameRequest renames a passkey.
type PasskeyNameRequest struct {
	Name string `json:"nombre"`
}

// PasskeyList is an account's passkeys.
type PasskeyList struct {
	Passkeys []passkey.Passkey `json:"passkeys" nullable:"false"`
}

// PasskeyStep says which sign-in a passkey is for.
type PasskeyStep struct {
	MFAToken string `json:"mfa_token,omitempty" doc:"For the second step of a login, in both requests."`
}

// PasskeyLoginRequest is a login by passkey.
type PasskeyLoginRequest struct {
	Credential json.RawMessage `json:"credential" doc:"The toJSON() of what navigator.credentials.get gave."`
	PasskeyStep
	SessionOptions
}

// PasskeyPath names a passkey in a route's path.
type PasskeyPath struct {
	Passkey uuid.UUID `path:"passkey_id"`
}

type passkeyRenaming struct {
	PasskeyPath
	Body PasskeyNameRequest
}

func (a *API) mountPasskeys() {
	const fresh = "It takes a sign-in of the last 10 minutes; otherwise 403 with the detail FRESH_SIGN_IN_REQUIRED."
	handle(a, route{
		id: "passkeyLoginOptions", pattern: "POST /auth/login/passkey/options", tag: tagSignIn, wants: public,
		summary: "Begin a login by passkey", details: "The challenge lasts 10 minutes and works once.",
	}, a.passkeyLoginOptions)
	handle(a, route{
		id: "loginPasskey", pattern: "POST /auth/login/passkey", tag: tagSignIn, wants: public,
		summary: "Log in with a passkey", details: "Answers as a login does. With user verification it counts as two factors.",
	}, a.loginPasskey)

	handle(a, route{id: "listPasskeys", pattern: "GET /auth/passkeys", tag: tagPasskeys, summary: "List my passkeys"},
		func(ctx context.Context, c *call, _ *none) (*body[PasskeyList], error) {
			return a.listPasskeys(ctx, c, c.identity.Account)
		})
	handle(a, route{id: "passkeyOptions", pattern: "POST /auth/passkeys/options", tag: tagPasskeys, summary: "Begin to add a passkey", details: fresh},
		func(ctx context.Context, c *call, _ *none) (*body[PasskeyCreation], error) {
			options, err := a.Passkeys.BeginAdding(ctx, c.actor())
			return reply(PasskeyCreation{PublicKey: options}), err
		})
	handle(a, route{id: "addPasskey", pattern: "POST /auth/passkeys", tag: tagPasskeys, summary: "Add a passkey", details: fresh}.creating(),
		func(ctx context.Context, c *call, in *body[NewPasskeyRequest]) (*body[passkey.Passkey], error) {
			return replied(a.Passkeys.Add(ctx, c.actor(), in.Body.Name, in.Body.Credential))
		})
	handle(a, route{id: "renamePasskey", pattern: "PATCH /auth/passkeys/{passkey_id}", tag: tagPasskeys, summary: "Rename a passkey", details: fresh},
		func(ctx context.Context, c *call, in *passkeyRenaming) (*body[passkey.Passkey], error) {
			return replied(a.Passkeys.Rename(ctx, c.actor(), in.Passkey, in.Body.Name))
		})
	handle(a, route{id: "removePasskey", pattern: "DELETE /auth/passkeys/{passkey_id}", tag: tagPasskeys, summary: "Remove a passkey", details: fresh},
		func(ctx context.Context, c *call, in *PasskeyPath) (*none, error) {
			return &none{}, a.Passkeys.Remove(ctx, c.actor(), in.Passkey)
		})
	handle(a, staffRoute("accountPasskeys", "GET /auth/accounts/{account_id}/passkeys", "List someone's passkeys", access.ReadAccounts),
		func(ctx context.Context, c *call, in *AccountPath) (*body[PasskeyList], error) {
			return a.listPasskeys(ctx, c, in.Account)
		})
}

func (a *API) listPasskeys(ctx context.Context, c *call, account uuid.UUID) (*body[PasskeyList], error) {
	found, err := a.Passkeys.List(ctx, c.actor(), account)
	return reply(PasskeyList{Passkeys: found}), err
}

func (a *API) passkeyLoginOptions(ctx context.Context, _ *call, in *body[*PasskeyStep]) (*body[PasskeyChallenge], error) {
	options, err := a.Passkeys.BeginSignIn(ctx, cmp.Or(in.Body, &PasskeyStep{}).MFAToken)
	return reply(PasskeyChallenge{PublicKey: options}), err
}

func (a *API) loginPasskey(ctx context.Context, c *call, in *body[PasskeyLoginRequest]) (*body[TokenResponse], error) {
	form := in.Body
	return a.signIn(c, form.UseCookie, func() (session.Tokens, error) {
		return a.Passkeys.Login(ctx, c.actor(), passkey.Attempt{Answer: form.Credential, MFAToken: form.MFAToken, Device: form.device()})
	})
}
