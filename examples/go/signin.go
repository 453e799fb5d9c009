package main

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"net/url"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

type app struct {
	home       string
	oauth      oauth2.Config
	verifier   *oidc.IDTokenVerifier
	endSession string
	sessions   sessions
}

// discover learns all of Portero's addresses from its issuer.
func discover(ctx context.Context, issuer, id, secret, home string) (*app, error) {
	portero, err := oidc.NewProvider(ctx, issuer)
	if err != nil {
		return nil, err
	}
	var more struct {
		EndSession string `json:"end_session_endpoint"`
	}
	if err := portero.Claims(&more); err != nil {
		return nil, err
	}
	return &app{
		home: home, endSession: more.EndSession, verifier: portero.Verifier(&oidc.Config{ClientID: id}),
		oauth: oauth2.Config{
			ClientID: id, ClientSecret: secret, Endpoint: portero.Endpoint(),
			RedirectURL: home + "callback", Scopes: []string{oidc.ScopeOpenID, "profile", "email"},
		},
	}, nil
}

func (a *app) login(w http.ResponseWriter, r *http.Request) {
	attempt := session{state: rand.Text(), pkce: oauth2.GenerateVerifier()}
	a.sessions.replace(w, r, attempt)
	http.Redirect(w, r, a.oauth.AuthCodeURL(attempt.state, oauth2.S256ChallengeOption(attempt.pkce)), http.StatusSeeOther)
}

func (a *app) callback(w http.ResponseWriter, r *http.Request) {
	// With another state, this is a tab that was left behind, the back button or a forgery.
	if attempt := a.sessions.get(r); attempt.state != "" && attempt.state == r.FormValue("state") {
		signedIn, err := a.redeem(r, attempt)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
			return
		}
		a.sessions.replace(w, r, signedIn)
	}
	http.Redirect(w, r, a.home, http.StatusSeeOther)
}

func (a *app) redeem(r *http.Request, attempt session) (signedIn session, err error) {
	if r.FormValue("error") != "" {
		return signedIn, errors.New(r.FormValue("error_description"))
	}
	tokens, err := a.oauth.Exchange(r.Context(), r.FormValue("code"), oauth2.VerifierOption(attempt.pkce))
	if err != nil {
		return signedIn, err
	}
	signedIn.idToken, _ = tokens.Extra("id_token").(string)
	identity, err := a.verifier.Verify(r.Context(), signedIn.idToken)
	if err != nil {
		return signedIn, err
	}
	// It refreshes the access token when that runs out, long after this request.
	signedIn.tokens = a.oauth.TokenSource(context.WithoutCancel(r.Context()), tokens)
	err = identity.Claims(&signedIn.person)
	return signedIn, err
}

func (a *app) logout(w http.ResponseWriter, r *http.Request) {
	to := a.home
	if current := a.sessions.get(r); current.idToken != "" {
		a.sessions.end(r)
		to = a.endSession + "?" + url.Values{"id_token_hint": {current.idToken}, "post_logout_redirect_uri": {a.home}}.Encode()
	}
	http.Redirect(w, r, to, http.StatusSeeOther)
}
