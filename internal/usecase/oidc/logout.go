package oidc

import (
	"context"
	"errors"
	"net/url"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/internal/base/authcode"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// Departure is how an app's request to sign someone out has ended.
type Departure struct {
	// Ask says that nothing was done: the person must say yes first.
	Ask bool
	// App is empty if the request named none.
	App App
	// ReturnTo is where to send the person, or empty.
	ReturnTo string
}

// Logout signs the browser out at an app's request (OpenID Connect RP-Initiated Logout). Any site can
// send a browser here, so unless the request has an ID token of this browser's session, it needs the person's yes.
func (s *Service) Logout(ctx context.Context, by actor.Actor, in Parameters, confirmed bool) (Departure, error) {
	hint, departure, err := s.readLogout(ctx, in)
	if err != nil {
		return departure, err
	}
	hinted, err := s.DB.SesionUsuario.Get(ctx, hint.Session)
	if ent.MaskNotFound(err) != nil {
		return departure, err
	}
	if by.SignedIn() {
		if !confirmed && (hinted == nil || hinted.SesionPadreID == nil || *hinted.SesionPadreID != by.Session) {
			departure.Ask = true
			return departure, nil
		}
		if err := s.end(ctx, by, token.AppSession{Account: by.Account, Session: by.Session}, audit.Logout, session.ReasonLogout); err != nil {
			return departure, err
		}
	}
	// The app's own session ends too, even if it began in another browser.
	if hinted == nil || scope.Set(hinted.Scope).Has(scope.Offline) {
		return departure, nil
	}
	return departure, s.end(ctx, by, hint, audit.Logout, session.ReasonLogout)
}

func (s *Service) readLogout(ctx context.Context, in Parameters) (hint token.AppSession, departure Departure, err error) {
	bad := func(field, spanish, english string) error {
		return badRequest(fault.Malformed(field, i18n.T(spanish, english)))
	}
	clientID, address, state := in.Get("client_id"), in.Get("post_logout_redirect_uri"), in.Get("state")
	if name := repeated(in); name != "" {
		return hint, departure, bad(text.Clean(name, 50), "Está repetido", "Is repeated")
	}
	if len(state) > maxState {
		return hint, departure, badRequest(fault.TooLong("state", maxState))
	}
	if raw := in.Get("id_token_hint"); raw != "" {
		hint, err = s.Keys.ReadHint(ctx, raw)
		if errors.Is(err, token.ErrNotIdentity) || err == nil && clientID != "" && clientID != hint.App.String() {
			err = bad("id_token_hint", "No es un ID token emitido para esa aplicación", "Is not an ID token that was issued to that app")
		}
		if clientID = hint.App.String(); err != nil {
			return hint, departure, err
		}
	}
	if clientID == "" {
		if address != "" {
			err = bad("post_logout_redirect_uri", "Necesita id_token_hint o client_id", "Needs an id_token_hint or a client_id")
		}
		return hint, departure, err
	}
	client, err := s.client(ctx, clientID)
	switch {
	case errors.Is(err, apps.ErrUnknown):
		return hint, departure, unknownApp()
	case err != nil:
		return hint, departure, err
	case address != "" && !client.LeavesTo(address):
		return hint, departure, unlistedAddress("post_logout_redirect_uri")
	}
	departure.App, departure.ReturnTo = describe(client), address
	if address != "" && state != "" {
		departure.ReturnTo = authcode.WithQuery(address, url.Values{"state": {state}})
	}
	return hint, departure, nil
}
