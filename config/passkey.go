package config

import (
	"errors"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/idna"
)

// hostOfPublicURL is the domain that passkeys get by default. Browsers take no IP address for one, so
// loopback gives localhost and any other gives none.
func hostOfPublicURL(c *Config) string {
	public, err := url.Parse(c.PublicURL)
	if err != nil {
		return "" // AUTH_PUBLIC_URL has its own complaint
	}
	if address, err := netip.ParseAddr(public.Hostname()); err == nil && address.IsLoopback() {
		return "localhost"
	}
	host, _ := domainName(public.Hostname())
	return host
}

var domainForm = regexp.MustCompile(`^(localhost|([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z]([a-z0-9-]*[a-z0-9])?)$`)

func domainName(value string) (string, error) {
	name, err := idna.ToASCII(strings.ToLower(value))
	if err != nil || !domainForm.MatchString(name) {
		return "", errors.New("must be a domain name with no scheme or port, such as example.com")
	}
	return name, nil
}

// parsePasskeyDomain also takes a domain that only the operator's own front ends are under.
func parsePasskeyDomain(c *Config, value string) (err error) {
	if c.PasskeyDomain, err = domainName(value); err != nil {
		return err
	}
	hosts := []string{hostOfPublicURL(c)}
	for _, origin := range c.HTTP.CORSOrigins {
		if parsed, err := url.Parse(origin); err == nil {
			hosts = append(hosts, parsed.Hostname())
		}
	}
	if c.PublicURL != "" && !slices.ContainsFunc(hosts, func(host string) bool { return strings.HasSuffix("."+host, "."+c.PasskeyDomain) }) {
		return errors.New("must be the host of AUTH_PUBLIC_URL or of one of AUTH_CORS_ORIGINS, or a parent domain of it")
	}
	return nil
}
