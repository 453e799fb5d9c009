package config

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"
)

// SMTP is what AUTH_SMTP_URL says.
type SMTP struct {
	Host        string
	Port        int
	ImplicitTLS bool // smtps://
	User        string
	Password    string

	StartTLS string        // ?starttls=: required, optional, off, or empty to let the sender decide
	Auth     string        // ?auth=: a mechanism, or empty for one that the server offers
	CAFile   string        // ?ca=
	Hello    string        // ?helo=
	Timeout  time.Duration // ?timeout=: for one whole delivery

	Connections int // ?connections=: at once, from one instance
	PerMinute   int // ?per_minute=: messages from the whole installation; 0 is no limit

	// With these, Password is a client secret, which buys the tokens for XOAUTH2.
	TokenURL string // ?token_url=
	ClientID string // ?client_id=
	Scope    string // ?scope=
}

// ParseSMTP reads an smtp:// or smtps:// URL. Its errors quote none of it.
func ParseSMTP(value string) (SMTP, error) {
	u, err := parseURL(value, "smtp", "smtps")
	if err != nil {
		return SMTP{}, err
	}
	options, err := url.ParseQuery(u.RawQuery)
	if err != nil || strings.Trim(u.Path, "/") != "" || strings.Contains(value, "#") {
		return SMTP{}, errUnescaped
	}
	server := SMTP{Host: u.Hostname(), Port: 587, User: u.User.Username(), Timeout: 30 * time.Second, Connections: 4}
	server.Password, _ = u.User.Password()
	if u.Scheme == "smtps" {
		server.ImplicitTLS, server.Port = true, 465
	}
	if u.Port() != "" {
		if server.Port, err = between(1, 65535)(u.Port()); err != nil {
			return SMTP{}, fmt.Errorf("has a port that %w", err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(options)) {
		if err := server.setOption(name, options.Get(name)); err != nil {
			return SMTP{}, err
		}
	}
	switch {
	case (server.User == "") != (server.Password == ""), server.Auth != "" && server.User == "":
		return SMTP{}, errors.New("needs both a user name and a password to authenticate")
	case server.ImplicitTLS && server.StartTLS != "":
		return SMTP{}, errors.New("takes the starttls option with smtp:// only")
	case server.TokenURL+server.ClientID+server.Scope != "" && (server.TokenURL == "" || server.ClientID == "" || server.Auth != "xoauth2"):
		return SMTP{}, errors.New("needs auth=xoauth2, token_url and client_id together to fetch its tokens")
	}
	return server, nil
}

func (s *SMTP) setOption(name, value string) (err error) {
	switch name {
	case "starttls":
		s.StartTLS, err = oneOf("required", "optional", "off")(value)
	case "auth":
		s.Auth, err = oneOf("plain", "login", "cram-md5", "scram-sha-1", "scram-sha-256", "xoauth2")(value)
	case "ca":
		s.CAFile, err = line(value)
	case "helo":
		s.Hello, err = line(value)
	case "timeout":
		if s.Timeout, err = time.ParseDuration(value); err != nil || s.Timeout <= 0 {
			err = errors.New("must be a time with its unit, such as 30s")
		}
	case "connections":
		s.Connections, err = between(1, 100)(value)
	case "per_minute":
		s.PerMinute, err = between(1, 6000)(value)
	case "token_url":
		s.TokenURL, err = tokenURL(value)
	case "client_id":
		s.ClientID, err = line(value)
	case "scope":
		s.Scope, err = line(value)
	default:
		return errors.New("has an option other than starttls, auth, ca, helo, timeout, connections, per_minute, token_url, client_id and scope")
	}
	if err != nil {
		return fmt.Errorf("option %s %w", name, err)
	}
	return nil
}

// tokenURL is where a client secret is sent, so it must not cross a network in the clear.
func tokenURL(value string) (string, error) {
	u, err := parseURL(value, "https", "http")
	if err == nil && u.Scheme == "http" && u.Hostname() != "localhost" && !net.ParseIP(u.Hostname()).IsLoopback() {
		err = errors.New("must start with https://")
	}
	return value, err
}

func smtpURL(value string) (string, error) {
	_, err := ParseSMTP(value)
	return value, err
}
