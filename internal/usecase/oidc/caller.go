package oidc

import (
	"context"
	"errors"

	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// Call is a request from an app itself, and not through a browser's navigation.
type Call struct {
	Form Parameters
	// Basic is set when the app gave its id and secret in the Authorization header, and not in the form.
	Basic          *Credentials
	IdempotencyKey string
}

// Credentials are an app's.
type Credentials struct{ ID, Secret string }

// Caller is an app that has proved to be itself.
type Caller struct {
	client apps.Client
	by     actor.Actor
	Call
}

// RunsAt reports whether a web origin is the app's own.
func (c Caller) RunsAt(origin string) bool { return c.client.RunsAt(origin) }

// Authenticate checks who a call is from. Only wrong secrets are limited, so one server may call for any number of people.
func (s *Service) Authenticate(ctx context.Context, by actor.Actor, call Call) (Caller, error) {
	if err := refuseRepeated(call.Form); err != nil {
		return Caller{}, err
	}
	given := Credentials{ID: call.Form.Get("client_id"), Secret: call.Form.Get("client_secret")}
	if basic := call.Basic; basic != nil {
		if given.Secret != "" || given.ID != "" && given.ID != basic.ID {
			return Caller{}, refuse(InvalidRequest, "give the app's credentials in the Authorization header or in the form, not in both")
		}
		given = *basic
	}
	wrong := refuse(InvalidClient, "the client_id or its secret is wrong")
	client, err := s.client(ctx, given.ID)
	if errors.Is(err, apps.ErrUnknown) {
		return Caller{}, wrong
	}
	if err != nil {
		return Caller{}, err
	}
	by.App = client.Caller()
	if client.EsPublica && given.Secret != "" { // there is nothing to guess, so it must not count against those who share the address
		return Caller{}, refuse(InvalidClient, "this app is public, and has no secret")
	}
	err = s.Throttle.Failures(ctx, by, limit.AppSecret(client.Codigo), func() error {
		if client.Proves(given.Secret, s.Clock.Now()) {
			return nil
		}
		attempt := entry(client, nil, "")
		attempt.Cause = "Secreto incorrecto"
		return s.Audit.RefuseAlone(ctx, by, attempt, wrong)
	})
	return Caller{client: client, by: by, Call: call}, err
}

// require returns a parameter of the form, or the error for its absence.
func (c Caller) require(name string) (string, error) {
	if value := c.Form.Get(name); value != "" {
		return value, nil
	}
	return "", refuse(InvalidRequest, name+" is required")
}
