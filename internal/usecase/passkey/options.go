package passkey

import (
	"context"

	"github.com/google/uuid"

	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
)

// CreationOptions are WebAuthn's PublicKeyCredentialCreationOptionsJSON.
type CreationOptions struct {
	Challenge   string                 `json:"challenge"`
	Party       RelyingParty           `json:"rp"`
	User        PasskeyUser            `json:"user"`
	Algorithms  []KeyAlgorithm         `json:"pubKeyCredParams" nullable:"false"`
	Exclude     []CredentialDescriptor `json:"excludeCredentials" nullable:"false"`
	Selection   AuthenticatorSelection `json:"authenticatorSelection"`
	Attestation string                 `json:"attestation"`
	Timeout     int64                  `json:"timeout"`
}

// RequestOptions are WebAuthn's PublicKeyCredentialRequestOptionsJSON.
type RequestOptions struct {
	Challenge    string                 `json:"challenge"`
	Domain       string                 `json:"rpId"`
	Allow        []CredentialDescriptor `json:"allowCredentials" nullable:"false"`
	Verification string                 `json:"userVerification"`
	Timeout      int64                  `json:"timeout"`
}

// RelyingParty names the installation to an authenticator.
type RelyingParty struct {
	Domain string `json:"id"`
	Name   string `json:"name"`
}

// PasskeyUser names an account to an authenticator.
type PasskeyUser struct {
	Handle      string `json:"id"`
	Email       string `json:"name"`
	DisplayName string `json:"displayName"`
}

// KeyAlgorithm is a kind of key, by its COSE number.
type KeyAlgorithm struct {
	Type string `json:"type"`
	COSE int    `json:"alg"`
}

// CredentialDescriptor names a passkey to a browser.
type CredentialDescriptor struct {
	Type       string   `json:"type"`
	ID         string   `json:"id"`
	Transports []string `json:"transports,omitempty"`
}

// AuthenticatorSelection says what a new passkey must be able to do.
type AuthenticatorSelection struct {
	ResidentKey        string `json:"residentKey"`
	RequireResidentKey bool   `json:"requireResidentKey"`
	Verification       string `json:"userVerification"`
}

const (
	publicKey = "public-key"
	preferred = "preferred"
	required  = "required"
)

func algorithms() (offered []KeyAlgorithm) {
	for _, each := range webauthn.CredentialParametersDefault() {
		offered = append(offered, KeyAlgorithm{Type: publicKey, COSE: int(each.Algorithm)})
	}
	return offered
}

func (s *Service) descriptors(ctx context.Context, account uuid.UUID) ([]CredentialDescriptor, error) {
	rows, err := s.working(s.DB.Client, account).All(ctx)
	found := make([]CredentialDescriptor, len(rows))
	for i, row := range rows {
		found[i] = CredentialDescriptor{Type: publicKey, ID: encode(row.CredencialID), Transports: row.Transportes}
	}
	return found, err
}

// unreadable is the refusal of an answer that is not in WebAuthn's form.
func unreadable(answer []byte) error {
	if len(answer) == 0 {
		return fault.Invalid(fault.Required("credential"))
	}
	return fault.Invalid(fault.Malformed("credential", i18n.T(
		"Debe ser una credencial de WebAuthn, como la da su toJSON()", "Must be a WebAuthn credential, as its toJSON() gives it")))
}
