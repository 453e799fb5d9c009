// Package passkeytest plays a browser and its authenticator over the JSON API. It shares no code with the service.
package passkeytest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"net/http"
	"slices"

	"github.com/portero-auth/portero/internal/test/apptest"
)

// Key is one passkey. A test may change its fields between two uses.
type Key struct {
	// Origin is the page that asks.
	Origin string
	// Synced keys do not count their signatures, and Unverified ones ask for no PIN.
	Synced, Unverified bool
	Counter            uint32
	// ID is what the service calls it, once it has been added.
	ID string

	portero    *apptest.Client
	credential []byte
	handle     string
	private    *ecdsa.PrivateKey
}

var encode = base64.RawURLEncoding.EncodeToString

// New returns a device-bound key that verifies its user, on the service's own pages.
func New(s *apptest.Service) *Key {
	home := s.Passkeys.Party.Home
	return NewAt(&s.Client, home.Scheme+"://"+home.Host)
}

// NewAt is New for a service in another process.
func NewAt(portero *apptest.Client, origin string) *Key {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	apptest.Must(portero.T, err)
	return &Key{Origin: origin, portero: portero, credential: []byte(rand.Text()), private: private}
}

// AddTo adds the key to the account of a client that has just signed in.
func (k *Key) AddTo(user apptest.Client) *Key {
	k.portero.T.Helper()
	made := k.Create(user.Post("/auth/passkeys/options", nil))
	k.ID = user.Post("/auth/passkeys", apptest.JSON{"credential": made}).Expect(http.StatusCreated).Field("id")
	return k
}

// Login signs in with no name.
func (k *Key) Login() apptest.Response { k.portero.T.Helper(); return k.SecondStep("") }

// SecondStep goes on with a sign-in that was refused with MFA_REQUIRED.
func (k *Key) SecondStep(mfaToken string) apptest.Response {
	k.portero.T.Helper()
	answer := k.Get(k.portero.Post("/auth/login/passkey/options", apptest.JSON{"mfa_token": mfaToken}))
	return k.portero.Post("/auth/login/passkey", apptest.JSON{"credential": answer, "mfa_token": mfaToken})
}

// Create is navigator.credentials.create, with no attestation.
func (k *Key) Create(options apptest.Response) apptest.JSON {
	k.portero.T.Helper()
	k.handle = options.OK().Field("publicKey.user.id")
	point, err := k.private.PublicKey.Bytes()
	apptest.Must(k.portero.T, err)
	const attested = 0x40
	// The key is a CBOR map: EC2, ES256, P-256, x and y.
	data := slices.Concat(k.authenticatorData(options.Field("publicKey.rp.id"), attested), make([]byte, 16), []byte{0, byte(len(k.credential))}, k.credential,
		[]byte("\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20"), point[1:33], []byte("\x22\x58\x20"), point[33:])
	object := slices.Concat([]byte("\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58"), []byte{byte(len(data))}, data)
	return k.wrap(apptest.JSON{"clientDataJSON": encode(k.clientData("create", options)), "attestationObject": encode(object), "transports": []string{"usb"}})
}

// Get is navigator.credentials.get.
func (k *Key) Get(options apptest.Response) apptest.JSON {
	k.portero.T.Helper()
	if !k.Synced {
		k.Counter++
	}
	data, client := k.authenticatorData(options.OK().Field("publicKey.rpId"), 0), k.clientData("get", options)
	clientHash := sha256.Sum256(client)
	signed := sha256.Sum256(slices.Concat(data, clientHash[:]))
	signature, err := ecdsa.SignASN1(rand.Reader, k.private, signed[:])
	apptest.Must(k.portero.T, err)
	return k.wrap(apptest.JSON{"clientDataJSON": encode(client), "authenticatorData": encode(data), "signature": encode(signature), "userHandle": k.handle})
}

func (k *Key) authenticatorData(domain string, flags byte) []byte {
	const present, verified, backedUp = 0x01, 0x04, 0x18
	if flags |= present; !k.Unverified {
		flags |= verified
	}
	if k.Synced {
		flags |= backedUp
	}
	party := sha256.Sum256([]byte(domain))
	return binary.BigEndian.AppendUint32(append(party[:], flags), k.Counter)
}

func (k *Key) clientData(ceremony string, options apptest.Response) []byte {
	return fmt.Appendf(nil, `{"type":"webauthn.%s","challenge":%q,"origin":%q}`, ceremony, options.Field("publicKey.challenge"), k.Origin)
}

func (k *Key) wrap(response apptest.JSON) apptest.JSON {
	return apptest.JSON{"id": encode(k.credential), "rawId": encode(k.credential), "type": "public-key", "response": response}
}

// LeaveBehind makes every passkey so far one of a former domain.
func LeaveBehind(s *apptest.Service) {
	s.T.Helper()
	_, err := s.DB.Writer().ExecContext(s.T.Context(), "UPDATE passkey SET dominio = 'old.example.com'")
	apptest.Must(s.T, err)
}
