package browsertest

import (
	"context"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
)

// Authenticator is Chromium's virtual one, built into the device. It verifies its user.
type Authenticator struct {
	b  *Browser
	id webauthn.AuthenticatorID
}

// AddAuthenticator gives the tab one whose keys are synced, or bound to it.
func (b *Browser) AddAuthenticator(synced bool) Authenticator {
	b.tb.Helper()
	Run(b, "enable WebAuthn", command(webauthn.Enable, webauthn.EnableParams{}))
	added := call(b, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{Options: &webauthn.VirtualAuthenticatorOptions{
		Protocol: webauthn.AuthenticatorProtocolCtap2, Transport: webauthn.AuthenticatorTransportInternal,
		HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
		DefaultBackupEligibility: synced, DefaultBackupState: synced,
	}})
	return Authenticator{b: b, id: added.AuthenticatorID}
}

// Rewind sets the counters of its keys back, as an older copy of it would have them.
func (a Authenticator) Rewind() {
	a.b.tb.Helper()
	for _, key := range call(a.b, webauthn.GetCredentials, webauthn.GetCredentialsParams{AuthenticatorID: a.id}).Credentials {
		call(a.b, webauthn.RemoveCredential, webauthn.RemoveCredentialParams{AuthenticatorID: a.id, CredentialID: key.CredentialID})
		call(a.b, cdp.Command[keyToAdd, cdp.Empty]{Method: webauthn.CommandAddCredential}, keyToAdd{Authenticator: a.id, Key: plainKey{
			ID: key.CredentialID, Resident: true, Domain: key.RpID, Private: key.PrivateKey, Handle: key.UserHandle,
		}})
	}
}

// keyToAdd stands in for cdproto's type, which always sends fields of an extension that Chromium then refuses.
type keyToAdd struct {
	Authenticator webauthn.AuthenticatorID `json:"authenticatorId"`
	Key           plainKey                 `json:"credential"`
}

type plainKey struct {
	ID       []byte `json:"credentialId"`
	Resident bool   `json:"isResidentCredential"`
	Domain   string `json:"rpId"`
	Private  []byte `json:"privateKey"`
	Handle   []byte `json:"userHandle"`
	Counter  int    `json:"signCount"`
}

// WithoutAutofill makes later pages believe that fields cannot offer passkeys. The virtual authenticator would pick one at once.
func (b *Browser) WithoutAutofill() *Browser {
	b.tb.Helper()
	call(b, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{
		Source: "if (window.PublicKeyCredential) PublicKeyCredential.isConditionalMediationAvailable = async () => false",
	})
	return b
}

func call[P, R any](b *Browser, name cdp.Command[P, R], params P) R {
	b.tb.Helper()
	return Run(b, name.Method, func(ctx context.Context, _ *chromedp.Target) (R, error) { return chromedp.Call(ctx, name, params) })
}
