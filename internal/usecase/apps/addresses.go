package apps

import (
	"context"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/aplicacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
)

const (
	maxAddress   = 500
	maxAddresses = 20
)

var (
	// loopback splits an address of this machine around its port.
	loopback = regexp.MustCompile(`^(http://(?:127\.0\.0\.1|\[::1\]|localhost))(?::\d{1,5})?((?:[/?].*)?)$`)
	// plainAddress has nothing that a browser would tidy or read otherwise, no fragment and no wildcard.
	plainAddress = regexp.MustCompile(`^[a-z][a-z0-9+.-]*:[A-Za-z0-9._~:/?\[\]@!$&()+,;=%-]+$`)
	// browserSchemes are read by the browser itself, and reach no app.
	browserSchemes = []string{"about", "blob", "data", "file", "filesystem", "ftp", "javascript", "vbscript", "view-source", "ws", "wss"}
)

// listed reports whether an address is exactly one of an app's. An installed app listens on whichever port is free.
func listed(addresses []string, address string, public bool) bool {
	return slices.ContainsFunc(addresses, func(own string) bool {
		return own == address || public && loopback.MatchString(address) &&
			loopback.ReplaceAllString(own, "$1$2") == loopback.ReplaceAllString(address, "$1$2")
	})
}

// RedirectsTo reports whether the app may be sent its answer at an address.
func (c Client) RedirectsTo(address string) bool { return listed(c.RedirectUris, address, c.EsPublica) }

// LeavesTo reports whether a person who has signed out may be sent to an address.
func (c Client) LeavesTo(address string) bool { return listed(c.PostLogoutUris, address, c.EsPublica) }

// RunsAt reports whether a web origin is that of one of the app's redirect addresses.
func (c Client) RunsAt(origin string) bool {
	var origins []string
	for _, address := range c.RedirectUris {
		if parsed, err := url.Parse(address); err == nil && (parsed.Scheme == "https" || parsed.Scheme == "http") {
			origins = append(origins, parsed.Scheme+"://"+strings.TrimSuffix(strings.ToLower(parsed.Host), ":443"))
		}
	}
	return listed(origins, origin, c.EsPublica)
}

// AnyRunsAt is RunsAt for a request that does not say which app it is from, such as a preflight.
func (s *Service) AnyRunsAt(ctx context.Context, origin string) (bool, error) {
	rows, err := s.DB.Aplicacion.Query().Select(aplicacion.FieldRedirectUris, aplicacion.FieldEsPublica).All(ctx)
	return slices.ContainsFunc(rows, func(row *ent.Aplicacion) bool { return Client{Aplicacion: row}.RunsAt(origin) }), err
}

// checkAddresses returns the addresses to which a browser may be sent.
func checkAddresses(problems *fault.Fields, field string, given []string, public bool) []string {
	addresses := tidy(given)
	if len(addresses) > maxAddresses {
		problems.Add(fault.OutOfRange(field, 0, maxAddresses))
		return nil
	}
	for _, address := range addresses {
		parsed := parseAddress(problems, field, address)
		switch {
		case parsed == nil, parsed.Scheme == "https", parsed.Scheme == "http" && text.IsLocalHost(parsed.Hostname()):
		case parsed.Scheme == "http":
			problems.Add(badAddress(field, address, "debe usar https, salvo en localhost", "must use https, except on localhost"))
		case !public || slices.Contains(browserSchemes, parsed.Scheme):
			problems.Add(badAddress(field, address,
				"debe usar https; solo una aplicación pública puede usar un esquema propio", "must use https; only a public app may use a scheme of its own"))
		}
	}
	return addresses
}

// checkBackchannel returns the address that Portero itself calls. It may be plain HTTP on a private network.
func checkBackchannel(problems *fault.Fields, address string) string {
	const field = "backchannel_logout_uri"
	if address = strings.TrimSpace(address); address == "" {
		return ""
	}
	if parsed := parseAddress(problems, field, address); parsed != nil && parsed.Scheme != "https" && parsed.Scheme != "http" {
		problems.Add(badAddress(field, address, "debe usar https o http", "must use https or http"))
	}
	return address
}

func parseAddress(problems *fault.Fields, field, address string) *url.URL {
	if len(address) > maxAddress {
		problems.Add(fault.TooLong(field, maxAddress))
		return nil
	}
	parsed, err := url.Parse(address)
	if err != nil || !plainAddress.MatchString(address) || parsed.User != nil || strings.HasPrefix(parsed.Scheme, "http") && parsed.Hostname() == "" ||
		parsed.Scheme == "localhost" {
		problems.Add(badAddress(field, address,
			"debe ser una URL completa en ASCII, sin #, * ni usuario", "must be a whole URL in ASCII, with no #, * or user"))
		return nil
	}
	return parsed
}

func badAddress(field, address, spanish, english string) fault.Detail {
	return fault.Malformed(field, i18n.T("%s "+spanish, "%s "+english).With(text.Clean(address, maxAddress)))
}

// tidy trims a list, and drops what is empty or repeated. It is never nil.
func tidy(given []string) []string {
	kept := []string{}
	for _, item := range given {
		if item = strings.TrimSpace(item); item != "" && !slices.Contains(kept, item) {
			kept = append(kept, item)
		}
	}
	return kept
}
