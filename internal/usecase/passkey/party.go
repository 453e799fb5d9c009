package passkey

import (
	"context"
	"net/netip"
	"net/url"
	"strings"

	"github.com/google/uuid"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent/organizacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
)

// Party is the installation as WebAuthn's relying party.
type Party struct {
	// Domain is what passkeys are bound to. It is empty where there is none, as on a bare IP address.
	Domain string
	// Home is AUTH_PUBLIC_URL, with localhost in place of a loopback address.
	Home *url.URL

	name string
	// frontEnds are the origins of the operator's own pages.
	frontEnds []string
}

// NewParty reads the settings.
func NewParty(cfg *config.Config) (Party, error) {
	home, err := url.Parse(cfg.PublicURL)
	if err != nil {
		return Party{}, err
	}
	if address, err := netip.ParseAddr(home.Hostname()); err == nil && address.IsLoopback() {
		home.Host = withPort("localhost", home.Port())
	}
	return Party{Domain: cfg.PasskeyDomain, Home: home, name: cfg.Name, frontEnds: cfg.HTTP.CORSOrigins}, nil
}

func withPort(host, port string) string {
	if port == "" {
		return host
	}
	return host + ":" + port
}

// Covers reports whether a browser lets a page at this host, with or without a port, use the passkeys.
func (p Party) Covers(host string) bool {
	name := strings.ToLower((&url.URL{Host: host}).Hostname())
	return p.Domain != "" && (name == p.Domain || strings.HasSuffix(name, "."+p.Domain))
}

func (p Party) usable() error {
	if p.Domain != "" {
		return nil
	}
	return fault.Say(fault.Conflict, i18n.T(
		"Las llaves de acceso necesitan un nombre de dominio, y este servicio está en una dirección IP",
		"Passkeys need a domain name, and this service is at an IP address"))
}

// origins lists where a ceremony may have taken place. Browsers let any host under the domain ask for
// a passkey, so of those only the service's own, a tenant's and the operator's front ends are believed.
func (s *Service) origins(ctx context.Context, claimed string) ([]string, error) {
	home := s.Party.Home
	at := func(host string) string { return home.Scheme + "://" + withPort(host, home.Port()) }
	allowed := append([]string{at(home.Hostname())}, s.Party.frontEnds...)

	_, host, _ := strings.Cut(claimed, "://")
	label, _, _ := strings.Cut(host, ".")
	tenants := []string{at(label + "." + s.Party.Domain), at(label + "." + home.Hostname())}
	if protocol.IsOriginInHaystack(claimed, allowed) || !protocol.IsOriginInHaystack(claimed, tenants) {
		return allowed, nil
	}
	known, err := s.DB.Organizacion.Query().Where(organizacion.Subdominio(text.Clean(label, 100))).Exist(ctx)
	if known {
		allowed = append(allowed, tenants...)
	}
	return allowed, err
}

// verifier returns the library, set up for an answer that claims this origin, or nil if that is not allowed.
func (s *Service) verifier(ctx context.Context, claimed string) (*webauthn.WebAuthn, error) {
	allowed, err := s.origins(ctx, claimed)
	if err != nil || !protocol.IsOriginInHaystack(claimed, allowed) {
		return nil, err
	}
	return webauthn.New(&webauthn.Config{
		RPID: s.Party.Domain, RPDisplayName: s.Party.name, RPOrigins: []string{claimed},
		// Password managers report extensions that nobody asked for.
		ExtensionsUnsolicitedOutputPolicy: protocol.UnsolicitedOutputPolicyIgnore,
	})
}

func (p Party) wrongOrigin() i18n.Text {
	return i18n.T("Las llaves de acceso no funcionan en esta dirección. Use %s", "Passkeys do not work at this address. Use %s").With(p.Home.String())
}

// holder is an account as the library sees it. Its handle is the account's id, which says nothing of the person.
type holder struct {
	id   uuid.UUID
	keys []webauthn.Credential
}

func (h holder) WebAuthnID() []byte                         { return h.id[:] }
func (h holder) WebAuthnName() string                       { return h.id.String() }
func (h holder) WebAuthnDisplayName() string                { return h.id.String() }
func (h holder) WebAuthnCredentials() []webauthn.Credential { return h.keys }
