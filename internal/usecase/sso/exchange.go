package sso

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/base/authcode"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/challenge"
	"github.com/portero-auth/portero/internal/rule/device"
	"github.com/portero-auth/portero/internal/usecase/session"
)

// App is a program that sent the browser here, and wants it back with a one-time code.
type App struct {
	RedirectURI string `json:"redirect_uri"`
	// State comes back untouched.
	State string `json:"state,omitempty"`
	// Challenge and ChallengeMethod are the app's own PKCE.
	Challenge       string `json:"challenge,omitempty"`
	ChallengeMethod string `json:"-"`
}

// maxAppState keeps a ticket within a cookie's size, whatever JSON must escape.
const maxAppState = 300

func (a App) check(allowed []string) error {
	if a == (App{}) {
		return nil
	}
	var problems fault.Fields
	if !slices.Contains(allowed, a.RedirectURI) {
		problems.Add(fault.Malformed("redirect_uri", i18n.T("No figura en AUTH_REDIRECT_URLS", "Is not listed in AUTH_REDIRECT_URLS")))
	}
	if len(a.State) > maxAppState || !text.Printable(a.State) {
		problems.Add(fault.Malformed("state", i18n.T("Admite hasta 300 bytes de texto", "May have at most 300 bytes of text")))
	}
	overWeb := strings.HasPrefix(a.RedirectURI, "https://") || strings.HasPrefix(a.RedirectURI, "http://")
	switch {
	case a.Challenge == "" && a.ChallengeMethod == "" && (overWeb || len(problems) > 0):
	case a.Challenge == "":
		// Any app on a phone can claim another's URL scheme, and would get its code.
		problems.Add(fault.Required("code_challenge"))
	case a.ChallengeMethod != "S256":
		problems.Add(fault.NotOneOf("code_challenge_method", "S256"))
	case !authcode.IsChallenge(a.Challenge):
		problems.Add(fault.Malformed("code_challenge", i18n.T("Debe ser un SHA-256 en base64url", "Must be a SHA-256 in base64url")))
	}
	return problems.Err()
}

// ReturnURL is the app's address with its state and one more parameter: "code" or "error".
func (a App) ReturnURL(name, value string) string {
	answer := url.Values{name: {value}}
	if a.State != "" {
		answer.Set("state", a.State)
	}
	return authcode.WithQuery(a.RedirectURI, answer)
}

// Redemption is a one-time code, and the PKCE verifier of the app that asked for it.
type Redemption struct {
	Code, Verifier string
	Device         device.Device
}

// Exchange spends a one-time code and finishes the sign-in, as a password would.
func (s *Service) Exchange(ctx context.Context, by actor.Actor, in Redemption) (session.Tokens, error) {
	var problems fault.Fields
	if in.Code == "" {
		problems.Add(fault.Required("code"))
	}
	if in.Device.Check(&problems); len(problems) > 0 {
		return session.Tokens{}, problems.Err()
	}
	pending, err := challenge.Find(ctx, s.DB.Client, in.Code, s.Clock.Now(), challenge.SSOCode)
	if err != nil {
		return session.Tokens{}, err
	}
	by = by.Anonymous()
	progress := challenge.Progress{Methods: pending.Methods, Provider: pending.Provider, At: pending.At, Device: in.Device}
	return s.SignIn.Finish(ctx, by, pending.Account, progress, func(tx *database.Tx, attempt audit.Entry) error {
		// Spent first, so that a refusal below uses it up too.
		if err := pending.Spend(ctx, tx); err != nil {
			return err
		}
		if err := s.Judge.Gate(ctx, tx, by, attempt); err != nil || authcode.Answers(in.Verifier, pending.Binding) {
			return err
		}
		attempt.Cause = "code_verifier incorrecto"
		return s.Judge.Refuse(ctx, tx, by, attempt, fault.Say(fault.Unauthenticated, i18n.T(
			"El code_verifier no corresponde al código", "The code_verifier does not match the code")))
	})
}
