package config

import (
	"errors"
	"net"
	"net/netip"
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/idna"
)

func listenAddress(value string) (string, error) {
	host, port, err := net.SplitHostPort(value)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil || strings.ContainsAny(host, " /@?#") {
		return "", errors.New("must be host:port, such as 127.0.0.1:8080 or :8080")
	}
	return value, nil
}

// network reads a CIDR, or one address as the network of itself alone.
func network(value string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(value); err == nil {
		addr = addr.Unmap()
		return netip.PrefixFrom(addr, addr.BitLen()), nil
	}
	prefix, err := netip.ParsePrefix(value)
	if err != nil {
		return prefix, errors.New("must be an address or a CIDR, such as 10.0.0.0/8")
	}
	return prefix.Masked(), nil
}

var errUnescaped = errors.New("is not a valid URL; in a user name or password, percent-encode % / ? # and spaces")

// parseURL drops the errors of url.Parse, which quote the URL and its password.
func parseURL(value string, schemes ...string) (*url.URL, error) {
	scheme, _, _ := strings.Cut(value, "://")
	if !slices.Contains(schemes, strings.ToLower(scheme)) {
		return nil, errors.New("must start with " + strings.Join(schemes, ":// or ") + "://")
	}
	u, err := url.Parse(value)
	if err != nil {
		return nil, errUnescaped
	}
	if u.Hostname() == "" && u.Scheme != "unix" {
		return nil, errors.New("must name a host")
	}
	if port := u.Port(); port != "" {
		if _, err := strconv.ParseUint(port, 10, 16); err != nil {
			return nil, errors.New("must have a port up to 65535")
		}
	}
	return u, nil
}

func webURL(value string) (string, error) {
	u, err := parseURL(value, "https", "http")
	if err != nil {
		return "", err
	}
	return u.String(), nil
}

func redisURL(value string) (string, error) {
	_, err := parseURL(value, "redis", "rediss", "unix")
	return value, err
}

// baseURL reads a URL that paths are appended to.
func baseURL(value string) (string, error) {
	u, err := parseURL(value, "https", "http")
	if err != nil {
		return "", err
	}
	if u.User != nil || strings.ContainsAny(value, "?#") {
		return "", errors.New("must have no credentials, query or fragment")
	}
	return strings.TrimRight(u.String(), "/"), nil
}

// publicURL reads a base whose path a browser will send back as it is, and can hold a cookie to.
func publicURL(value string) (string, error) {
	base, err := baseURL(value)
	if own := (&Config{PublicURL: base}).BasePath(); own != "" && (path.Clean(own) != own || strings.Contains(own, ";")) {
		return "", errors.New("must have a plain path, such as https://example.com/id")
	}
	return base, err
}

// BasePath is the path of AUTH_PUBLIC_URL, such as "/id", or empty.
func (c *Config) BasePath() string {
	public, err := url.Parse(c.PublicURL)
	if err != nil {
		return ""
	}
	return public.EscapedPath()
}

// appURL reads a page of the user's own application, which on a phone may have its own scheme.
func appURL(value string) (string, error) {
	u, err := url.Parse(value)
	if err != nil || u.Scheme == "" || u.Opaque != "" || u.User != nil || strings.Contains(value, " ") ||
		slices.Contains([]string{"javascript", "vbscript", "data", "file"}, u.Scheme) ||
		(strings.HasPrefix(u.Scheme, "http") && u.Hostname() == "") {
		return "", errors.New("must be a whole URL, such as https://shop.example.com/account or shop://account")
	}
	return line(value)
}

var defaultPorts = map[string]string{"http": ":80", "https": ":443"}

// origin returns the spelling that a browser sends in its Origin header.
func origin(value string) (string, error) {
	u, err := url.Parse(strings.TrimSuffix(value, "/"))
	if err != nil || u.Scheme == "" || u.Hostname() == "" || u.User != nil || u.Path != "" || strings.ContainsAny(value, "*?#") {
		return "", errors.New("must be an exact origin with no path or wildcard, such as https://shop.example.com")
	}
	host, err := idna.ToASCII(strings.ToLower(strings.TrimSuffix(u.Host, defaultPorts[u.Scheme])))
	if err != nil {
		return "", errors.New("must have a valid host name")
	}
	return u.Scheme + "://" + host, nil
}

func urlOfAddress(c *Config) string {
	host, port, err := net.SplitHostPort(c.Addr)
	if err != nil {
		return "" // AUTH_ADDR has its own complaint
	}
	if addr, err := netip.ParseAddr(host); host == "" || (err == nil && addr.IsUnspecified()) {
		host = "localhost"
	}
	u := url.URL{Scheme: "http"}
	if c.HTTP.TLSCertFile != "" {
		u.Scheme = "https"
	}
	u.Host = strings.TrimSuffix(net.JoinHostPort(host, port), defaultPorts[u.Scheme])
	return u.String()
}

func ownPage(page string) func(*Config) string {
	return func(c *Config) string {
		if c.PublicURL == "" {
			return "" // AUTH_PUBLIC_URL has its own complaint
		}
		return c.PublicURL + page
	}
}

func sqliteInDataDir(c *Config) string { return "sqlite:" + filepath.Join(c.DataDir, "portero.db") }

// parseDatabaseURL leaves the rest of a PostgreSQL URL to the driver, which
// knows forms that url.Parse does not, such as several hosts.
func parseDatabaseURL(c *Config, value string) error {
	scheme, rest, _ := strings.Cut(value, ":")
	switch {
	case (scheme == "postgres" || scheme == "postgresql") && strings.HasPrefix(rest, "//"):
		c.Database.URL = value
	case scheme == "sqlite":
		file := strings.TrimPrefix(rest, "//")
		if file == "" || file == ":memory:" || strings.Contains(file, "?") {
			return errors.New("must name a file and no options, such as sqlite:/var/lib/portero/portero.db")
		}
		c.Database.File = filepath.Clean(file)
	default:
		return errors.New("must start with postgres:// or sqlite:PATH")
	}
	return nil
}
