package oidc

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/internal/base/authcode"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// The values of acr.
const (
	SingleFactor = "single"
	MultiFactor  = "mfa"
)

// multiFactorNames are the values of acr_values that demand a second factor: Portero's, and those that other software sends.
var multiFactorNames = []string{MultiFactor, "https://refeds.org/profile/mfa", "http://schemas.openid.net/pape/policies/2007/06/multi-factor"}

// The ways in which an answer travels to an app.
const (
	ModeQuery    = "query"
	ModeFragment = "fragment"
	ModeFormPost = "form_post"
)

const (
	maxState = 2048
	maxNonce = 512
	maxScope = 2048
)

var prompts = []string{"none", "login", "consent", "select_account", "create"}

// request is what an app has asked for, checked. It is stored, so its names stay.
type request struct {
	RedirectURI string    `json:"redirect_uri,omitempty"`
	Mode        string    `json:"response_mode,omitempty"`
	State       string    `json:"state,omitempty"`
	Nonce       string    `json:"nonce,omitempty"`
	Challenge   string    `json:"code_challenge,omitempty"`
	Scope       scope.Set `json:"scope,omitempty"`
	Prompt      []string  `json:"prompt,omitempty"`
	MaxAge      *int      `json:"max_age,omitempty"`
	// Strength is the value of acr_values that demands a second factor, or empty.
	Strength string `json:"acr,omitempty"`
	// Subject is the account that an id_token_hint names.
	Subject   uuid.UUID `json:"sub,omitzero"`
	LoginHint string    `json:"-"`
	// SealedHint is how LoginHint is stored: it is often an email, in a row that no erasure finds.
	SealedHint []byte    `json:"sealed_hint,omitempty"`
	Lang       i18n.Lang `json:"lang,omitempty"`
	// Tenant is the code of the one whose sign-in page to show, for an app that serves them all.
	Tenant string `json:"organizacion,omitempty"`
	// UserCode is set, in place of RedirectURI, when a device asked.
	UserCode string `json:"user_code,omitempty"`
	// IP and UserAgent are those of the browser that was given a code.
	IP        netip.Addr `json:"ip,omitzero"`
	UserAgent string     `json:"user_agent,omitempty"`
}

// Prompts lists the values of prompt.
func Prompts() []string { return slices.Clone(prompts) }

func (r request) prompts(name string) bool { return slices.Contains(r.Prompt, name) }

// addressed finds the app and the address of an authorization request. Its errors are for a
// page: until both are known to be good, there is nowhere that an error may be sent.
func (s *Service) addressed(ctx context.Context, in Parameters) (apps.Client, request, error) {
	client, err := s.client(ctx, in.Get("client_id"))
	switch {
	case errors.Is(err, apps.ErrUnknown) || len(in["client_id"]) > 1:
		return client, request{}, unknownApp()
	case err != nil:
		return client, request{}, err
	case len(in["redirect_uri"]) != 1 || !client.RedirectsTo(in.Get("redirect_uri")):
		return client, request{}, unlistedAddress("redirect_uri")
	}
	asked := request{RedirectURI: in.Get("redirect_uri"), State: in.Get("state")}
	if mode := in.Get("response_mode"); mode == ModeFragment || mode == ModeFormPost {
		asked.Mode = mode
	}
	return client, asked, nil
}

// badRequest is for a page. It tells the person that the fault is not theirs, and the app's developer what it is.
func badRequest(problem fault.Detail) error {
	refusal := fault.Invalid(problem)
	refusal.Message = i18n.T("La aplicación envió una solicitud que no es válida", "The app sent a request that is not valid")
	return refusal
}

func unknownApp() error {
	return badRequest(fault.Malformed("client_id", i18n.T("No es el de ninguna aplicación registrada", "Is not that of a registered app")))
}

func unlistedAddress(field string) error {
	return badRequest(fault.Malformed(field, i18n.T(
		"No es una de las direcciones registradas para la aplicación", "Is not one of the addresses that are registered for the app")))
}

// readAuthorization fills in a request that has its address.
func (s *Service) readAuthorization(ctx context.Context, client apps.Client, in Parameters, asked *request) error {
	if len(asked.State) > maxState || !text.Printable(asked.State) {
		asked.State = ""
		return refuse(InvalidRequest, "state may have at most 2048 bytes of text")
	}
	if err := refuseRepeated(in); err != nil {
		return err
	}
	asked.Nonce, asked.Challenge = in.Get("nonce"), in.Get("code_challenge")
	method, mode := in.Get("code_challenge_method"), cmp.Or(in.Get("response_mode"), ModeQuery)
	switch {
	case in.Get("request") != "":
		return refuse(RequestNotSupported, "request objects are not supported")
	case in.Get("request_uri") != "":
		return refuse(RequestURINotSupported, "request objects are not supported")
	case in.Get("registration") != "":
		return refuse(RegistrationNotSupported, "apps are registered by the operator")
	case in.Get("client_secret") != "":
		return refuse(InvalidRequest, "client_secret must never pass through a browser")
	case in.Get("response_type") == "":
		return refuse(InvalidRequest, "response_type is required")
	case in.Get("response_type") != "code":
		return refuse(UnsupportedResponseType, "the only response_type is code")
	case mode != cmp.Or(asked.Mode, ModeQuery):
		return refuse(InvalidRequest, "response_mode must be query, fragment or form_post")
	case len(asked.Nonce) > maxNonce || !text.Printable(asked.Nonce):
		return refuse(InvalidRequest, "nonce may have at most 512 bytes of text")
	case asked.Challenge == "" && method == "" && client.SinPkce:
	case asked.Challenge == "":
		return refuse(InvalidRequest, "code_challenge is required (PKCE, with code_challenge_method=S256)")
	case method != "S256":
		return refuse(InvalidRequest, "code_challenge_method must be S256")
	case !authcode.IsChallenge(asked.Challenge):
		return refuse(InvalidRequest, "code_challenge must be a SHA-256 in base64url, without padding")
	}
	if raw := in.Get("id_token_hint"); raw != "" {
		hint, err := s.Keys.ReadHint(ctx, raw)
		if errors.Is(err, token.ErrNotIdentity) || err == nil && hint.App != client.ID {
			return refuse(InvalidRequest, "id_token_hint is not an ID token that was issued to this app")
		}
		if asked.Subject = hint.Account; err != nil {
			return err
		}
	}
	return asked.readDemands(client, in)
}

// readDemands reads what an app wants of the person, which is the same from a browser and from a device.
func (r *request) readDemands(client apps.Client, in Parameters) (err error) {
	if r.Scope, err = readScope(in); err != nil {
		return err
	}
	// Both are standard, and asked for by habit. Portero has no address to give.
	if r.Scope = r.Scope.Without(scope.Set("address").Without(client.Allowed())); !client.Has(apps.RefreshToken) {
		r.Scope = r.Scope.Without(scope.Offline)
	}
	r.Prompt = strings.Fields(in.Get("prompt"))
	if slices.ContainsFunc(r.Prompt, func(name string) bool { return !slices.Contains(prompts, name) }) || len(r.Prompt) > len(prompts) {
		return refuse(InvalidRequest, "prompt may have "+strings.Join(prompts, ", "))
	}
	if r.prompts("none") && len(r.Prompt) > 1 {
		return refuse(InvalidRequest, "prompt=none goes with no other value")
	}
	if given := in.Get("max_age"); given != "" {
		seconds, err := strconv.ParseUint(given, 10, 64)
		if err != nil {
			return refuse(InvalidRequest, "max_age must be a number of seconds")
		}
		r.MaxAge = new(int(min(seconds, math.MaxInt32)))
	}
	// The values are in order of preference, and any of them will do.
	if wanted := strings.Fields(in.Get("acr_values")); !slices.Contains(wanted, SingleFactor) {
		if at := slices.IndexFunc(wanted, func(name string) bool { return slices.Contains(multiFactorNames, name) }); at >= 0 {
			r.Strength = wanted[at]
		}
	}
	r.LoginHint, r.Lang = text.Clean(in.Get("login_hint"), text.MaxEmailLength), Language(in)
	r.Tenant = text.Clean(in.Get("organizacion"), 50)
	return r.allowed(client)
}

func readScope(in Parameters) (scope.Set, error) {
	if len(in.Get("scope")) > maxScope {
		return "", refuse(InvalidScope, "scope may have at most 2048 bytes")
	}
	return scope.Of(strings.Fields(in.Get("scope"))...), nil
}

// allowed is asked again at each step, since the app may have been changed since the last.
func (r request) allowed(client apps.Client) error {
	grant := apps.AuthorizationCode
	if r.UserCode != "" {
		grant = apps.DeviceCode
	}
	return cmp.Or(requireGrant(client, grant), requireScope(client.Allowed(), r.Scope))
}

func requireGrant(client apps.Client, grant string) error {
	if !client.Has(grant) {
		return refuse(UnauthorizedClient, "this app does not have the grant "+grant)
	}
	return nil
}

func requireScope(allowed, asked scope.Set) error {
	if excess := asked.Without(allowed); excess != "" {
		return refuse(InvalidScope, "this app may not ask for "+string(excess))
	}
	return nil
}

// Language is the first of ui_locales that Portero speaks, or empty.
func Language(in Parameters) i18n.Lang {
	for tag := range strings.FieldsSeq(strings.ToLower(in.Get("ui_locales"))) {
		if code, _, _ := strings.Cut(tag, "-"); code == string(i18n.Spanish) || code == string(i18n.English) {
			return i18n.Lang(code)
		}
	}
	return ""
}
