package sso

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/platform/openid"
)

// Kinds lists the values of NewProvider.Kind.
func Kinds() []string {
	return []string{string(openid.Google), string(openid.Microsoft), string(openid.Standard)}
}

// NewProvider is a request to add a provider.
type NewProvider struct {
	// Tenant is a code. Without one it is the caller's.
	Tenant string
	// Code names the provider in URLs and commands, and Name on its button.
	Code, Name string
	// Kind is one of Kinds. Without one, the issuer, the directory or the code "google" decides.
	Kind string
	// Issuer can be left out for Google, and for Entra ID when Directory is given.
	Issuer, Directory      string
	ClientID, ClientSecret string
	// TrustEmail lets an email that the provider verified link to an existing account.
	TrustEmail      bool
	CreateCustomers bool
	// Domains, if any, are the only ones whose people may sign in.
	Domains []string
}

// ProviderEdit changes the fields that are set. Another issuer or client would
// mean other subjects, so that is a new provider.
type ProviderEdit struct {
	Name, ClientSecret          *string
	TrustEmail, CreateCustomers *bool
	Domains                     *[]string
}

const (
	maxName         = 100
	maxClientSecret = 2000
	maxDomains      = 50
)

var defaultNames = map[openid.Kind]string{openid.Google: "Google", openid.Microsoft: "Microsoft"}

func (in *NewProvider) check() error {
	var problems fault.Fields
	in.Code = normalCode(in.Code)
	text.CheckCode(&problems, "codigo", in.Code)
	in.checkIssuer(&problems)
	in.Name = text.Optional(&problems, "nombre", in.Name, maxName)
	in.Name = cmp.Or(in.Name, defaultNames[openid.Kind(in.Kind)], in.Code)
	in.ClientID = text.Required(&problems, "client_id", in.ClientID, openid.MaxIdentifier)
	in.ClientSecret = text.Required(&problems, "client_secret", in.ClientSecret, maxClientSecret)
	in.Domains = checkDomains(&problems, in.Domains)
	return problems.Err()
}

func normalCode(code string) string { return strings.ToLower(text.Clean(code, 100)) }

func (in *NewProvider) checkIssuer(problems *fault.Fields) {
	in.Issuer, in.Directory = strings.TrimSpace(in.Issuer), strings.TrimSpace(in.Directory)
	switch {
	case in.Directory != "" && in.Issuer != "":
		problems.Add(fault.Malformed("directorio", i18n.T("Indique el emisor o el directorio, no ambos", "Give the issuer or the directory, not both")))
	case in.Directory != "":
		in.Issuer = openid.MicrosoftIssuer(in.Directory)
	case in.Issuer == "" && cmp.Or(in.Kind, in.Code) == string(openid.Google):
		in.Issuer = openid.GoogleIssuer
	}
	in.Issuer = text.Required(problems, "emisor", strings.TrimSuffix(in.Issuer, "/.well-known/openid-configuration"), openid.MaxIdentifier)
	issuer, err := url.Parse(in.Issuer)
	if in.Issuer != "" && (err != nil || issuer.Hostname() == "" || issuer.User != nil || strings.ContainsAny(in.Issuer, "?# ")) {
		problems.Add(fault.Malformed("emisor", i18n.T("Debe ser una URL como https://id.example.com", "Must be a URL such as https://id.example.com")))
		return
	}
	// These two are always held to their own rules, which are stricter than the standard's.
	switch {
	case in.Issuer == openid.GoogleIssuer:
		in.Kind = string(openid.Google)
	case issuer.Host == openid.MicrosoftHost:
		in.Kind = string(openid.Microsoft)
	}
	if in.Kind = cmp.Or(in.Kind, string(openid.Standard)); !slices.Contains(Kinds(), in.Kind) {
		problems.Add(fault.NotOneOf("tipo", Kinds()...))
	}
}

// checkDomains returns the domains as they are spelt in a stored email.
func checkDomains(problems *fault.Fields, given []string) []string {
	domains := []string{}
	if len(given) > maxDomains {
		problems.Add(fault.OutOfRange("dominios", 0, maxDomains))
		return domains
	}
	for _, domain := range given {
		if domain = strings.TrimPrefix(strings.TrimSpace(domain), "@"); domain == "" {
			continue
		}
		address, err := text.ParseEmail("a@" + domain)
		if err != nil {
			problems.Add(fault.Malformed("dominios", i18n.T("%s no es un dominio", "%s is not a domain").With(text.Clean(domain, 100))))
		}
		domains = append(domains, strings.TrimPrefix(address, "a@"))
	}
	slices.Sort(domains)
	return slices.Compact(domains)
}
