package oauth

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/scope"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/oidc"
)

// metadata serves as both OpenID's discovery document and that of RFC 8414.
type metadata struct {
	Issuer        string `json:"issuer"`
	Authorization string `json:"authorization_endpoint"`
	Token         string `json:"token_endpoint"`
	UserInfo      string `json:"userinfo_endpoint"`
	Revocation    string `json:"revocation_endpoint"`
	Introspection string `json:"introspection_endpoint"`
	Device        string `json:"device_authorization_endpoint"`
	EndSession    string `json:"end_session_endpoint"`
	Keys          string `json:"jwks_uri"`

	ResponseTypes     []string `json:"response_types_supported"`
	ResponseModes     []string `json:"response_modes_supported"`
	GrantTypes        []string `json:"grant_types_supported"`
	SubjectTypes      []string `json:"subject_types_supported"`
	Algorithms        []string `json:"id_token_signing_alg_values_supported"`
	ChallengeMethods  []string `json:"code_challenge_methods_supported"`
	TokenAuth         []string `json:"token_endpoint_auth_methods_supported"`
	RevocationAuth    []string `json:"revocation_endpoint_auth_methods_supported"`
	IntrospectionAuth []string `json:"introspection_endpoint_auth_methods_supported"`
	Scopes            []string `json:"scopes_supported"`
	Claims            []string `json:"claims_supported"`
	Prompts           []string `json:"prompt_values_supported"`
	Strengths         []string `json:"acr_values_supported"`
	Languages         []string `json:"ui_locales_supported"`

	NamesIssuer        bool `json:"authorization_response_iss_parameter_supported"`
	Backchannel        bool `json:"backchannel_logout_supported"`
	BackchannelSession bool `json:"backchannel_logout_session_supported"`
	ClaimsParameter    bool `json:"claims_parameter_supported"`
	RequestParameter   bool `json:"request_parameter_supported"`
	// Said even though it is false, since it defaults to true.
	RequestURIParameter bool `json:"request_uri_parameter_supported"`
}

func mountDiscovery(engine *gin.Engine, cfg *config.Config) {
	issuer, list := cfg.PublicURL, strings.Fields
	document := metadata{
		Issuer: issuer, Authorization: issuer + authorizePath, Token: issuer + tokenPath, UserInfo: issuer + userinfoPath,
		Revocation: issuer + revokePath, Introspection: issuer + introspectPath, Device: issuer + startDevicePath,
		EndSession: issuer + logoutPath, Keys: issuer + "/.well-known/jwks.json",

		ResponseTypes: list("code"), ResponseModes: []string{oidc.ModeQuery, oidc.ModeFragment, oidc.ModeFormPost},
		GrantTypes:   []string{apps.AuthorizationCode, apps.RefreshToken, apps.ClientCredentials, apps.DeviceGrantType},
		SubjectTypes: list("public"), Algorithms: list("RS256"), ChallengeMethods: list("S256"),
		TokenAuth: list("client_secret_basic client_secret_post none"), RevocationAuth: list("client_secret_basic client_secret_post none"),
		IntrospectionAuth: list("client_secret_basic client_secret_post"),
		Scopes:            scope.Standard.Names(),
		Claims: list(`iss sub aud exp iat auth_time nonce acr amr sid user_type user_id tenant_id name given_name family_name
			preferred_username locale email email_verified phone_number phone_number_verified roles permissions`),
		Prompts: oidc.Prompts(), Strengths: []string{oidc.SingleFactor, oidc.MultiFactor}, Languages: list("es en"),

		NamesIssuer: true, Backchannel: true, BackchannelSession: true,
	}
	serve := func(c *gin.Context) {
		c.Header("Cache-Control", "public, max-age=3600")
		c.JSON(http.StatusOK, document)
	}
	engine.GET("/.well-known/openid-configuration", serve)
	engine.GET("/.well-known/oauth-authorization-server", serve)
	if base := cfg.BasePath(); base != "" { // RFC 8414 puts an issuer's path last
		engine.GET("/.well-known/oauth-authorization-server"+base, serve)
	}
}
