// Package oidc is Portero as an OpenID provider: it lets apps sign people in, and machines sign in as themselves.
//
//	Authorize → (Continue, after each page that the person needs) → a code → Token
//	StartDevice → the person gives Claim the code that the device shows → Continue → Decide → Token
//
// It proves nobody's identity. That is signin's, and leaves a session in the browser; what an app
// gets is a child of that session. A request that must wait for the person is a row of autorizacion,
// so that it survives any detour, such as a link opened in another tab.
package oidc

import (
	"context"
	"net/url"
	"strings"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/aplicacion"
	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/limit"
	"github.com/portero-auth/portero/internal/rule/policy"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/session"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

// Service holds the use cases of the protocol.
type Service struct {
	DB       *database.DB
	Clock    clock.Clock
	Rules    policy.Rules
	Keys     *token.Keyring
	Box      *secret.Box
	Throttle *limit.Throttle
	Audit    *audit.Log
	Apps     *apps.Service
	Sessions *session.Service
	SignIn   *signin.Service
	// Issuer is AUTH_PUBLIC_URL.
	Issuer string
}

// The protocol's errors. Any other refusal is Portero's own, such as a limit or an outage.
//
//nolint:gosec // names of errors, not credentials
const (
	InvalidRequest       fault.Code = "invalid_request"
	InvalidClient        fault.Code = "invalid_client"
	InvalidGrant         fault.Code = "invalid_grant"
	InvalidScope         fault.Code = "invalid_scope"
	InvalidToken         fault.Code = "invalid_token"
	InsufficientScope    fault.Code = "insufficient_scope"
	UnauthorizedClient   fault.Code = "unauthorized_client"
	AccessDenied         fault.Code = "access_denied"
	LoginRequired        fault.Code = "login_required"
	ConsentRequired      fault.Code = "consent_required"
	InteractionRequired  fault.Code = "interaction_required"
	AuthorizationPending fault.Code = "authorization_pending"
	SlowDown             fault.Code = "slow_down"
	ExpiredToken         fault.Code = "expired_token"

	UnsupportedGrantType     fault.Code = "unsupported_grant_type"
	UnsupportedResponseType  fault.Code = "unsupported_response_type"
	UnsupportedTokenType     fault.Code = "unsupported_token_type"
	RequestNotSupported      fault.Code = "request_not_supported"
	RequestURINotSupported   fault.Code = "request_uri_not_supported"
	RegistrationNotSupported fault.Code = "registration_not_supported"
)

// IsProtocol tells those from Portero's own codes, which are in capitals.
func IsProtocol(code fault.Code) bool { return strings.ToLower(string(code)) == string(code) }

// refuse makes an error of the protocol. Those are read by developers, and must be ASCII.
func refuse(code fault.Code, description string) *fault.Error {
	return fault.Say(code, i18n.T(description, description))
}

// Description is a refusal as error_description may spell it.
func Description(refusal *fault.Error) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || r == '"' || r == '\\' {
			return '?'
		}
		return r
	}, text.Clean(refusal.Error(), 300))
}

// Parameters are a request's, from its query or its form. One that is empty counts as absent.
type Parameters = url.Values

// repeated returns the name of a parameter that was given twice, or empty. Only resource may be (RFC 8707).
func repeated(in Parameters) string {
	for name, values := range in {
		if len(values) > 1 && name != "resource" {
			return name
		}
	}
	return ""
}

func refuseRepeated(in Parameters) error {
	if name := repeated(in); name != "" {
		return refuse(InvalidRequest, "the parameter "+text.Clean(name, 50)+" is repeated")
	}
	return nil
}

// App is an app as pages name it.
type App struct {
	Name string
	// Tenant is a code, or empty if it serves them all.
	Tenant     string
	ThirdParty bool
	// ForStaff is true if customers cannot use it, so that there is no point in registering.
	ForStaff bool
}

func describe(client apps.Client) App {
	return App{
		Name: client.Nombre, Tenant: client.Edges.Organizacion.Codigo, ThirdParty: client.DeTerceros,
		ForStaff: client.TipoUsuario == aplicacion.TipoUsuarioEMPLEADO,
	}
}

// client returns the app that a client_id names, or apps.ErrUnknown. An id has one spelling, since it becomes an audience.
func (s *Service) client(ctx context.Context, clientID string) (apps.Client, error) {
	id, err := uuid.Parse(clientID)
	if err != nil || id.String() != clientID {
		return apps.Client{}, apps.ErrUnknown
	}
	return s.Apps.Client(ctx, id)
}
