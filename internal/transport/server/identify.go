package server

import (
	"crypto/rand"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

var (
	plainRequestID = regexp.MustCompile(`^[\w-]{8,64}$`)
	hostLabel      = regexp.MustCompile(`^[a-z0-9-]{1,63}$`)
)

// identify works out where a request comes from. Forwarding headers count only
// when the peer is a trusted proxy: anyone can write them.
func identify(cfg *config.Config) gin.HandlerFunc {
	proxies, ownHost, basePath := trusted(cfg.HTTP.TrustedProxies), "", cfg.BasePath()
	if public, err := url.Parse(cfg.PublicURL); err == nil {
		ownHost = strings.ToLower(public.Hostname())
	}
	return func(c *gin.Context) {
		r := c.Request
		info := &request.Info{Secure: r.TLS != nil, Host: r.Host, BasePath: basePath, Actor: actor.Actor{
			IP: parseAddress(r.RemoteAddr), UserAgent: r.UserAgent(), Lang: i18n.Asked(r.Header.Get("Accept-Language")),
		}}
		if proxies.has(info.Actor.IP) {
			info.Actor.IP = proxies.client(info.Actor.IP, listed(r.Header, "X-Forwarded-For"))
			info.Host = forwardedHost(r)
			if schemes := listed(r.Header, "X-Forwarded-Proto"); schemes[0] != "" {
				info.Secure = !slices.ContainsFunc(schemes, func(scheme string) bool { return !strings.EqualFold(scheme, "https") })
			}
			if id := r.Header.Get("X-Request-Id"); plainRequestID.MatchString(id) {
				info.ID = id
			}
		}
		info.Actor.Subdomain = subdomain(info.Host, ownHost)
		if info.ID == "" {
			info.ID = rand.Text()
		}
		c.Header("X-Request-Id", info.ID)
		defer request.Begin(c, info)()
		c.Next()
	}
}

// forwardedHost is the host that the first proxy was asked for. Where proxies say nothing of it, as
// nginx by default, a browser may: the Origin of a request to the same origin.
func forwardedHost(r *http.Request) string {
	if host := listed(r.Header, "X-Forwarded-Host")[0]; host != "" {
		return host
	}
	if _, host, found := strings.Cut(r.Header.Get("Origin"), "://"); found && r.Header.Get("Sec-Fetch-Site") == "same-origin" {
		return host
	}
	return r.Host
}

type trusted []netip.Prefix

func (t trusted) has(address netip.Addr) bool {
	return slices.ContainsFunc(t, func(network netip.Prefix) bool { return network.Contains(address) })
}

// client walks back from the nearest hop and stops at the first that is not a
// trusted proxy. What comes before that was written by the client itself.
func (t trusted) client(peer netip.Addr, hops []string) netip.Addr {
	for _, hop := range slices.Backward(hops) {
		address := parseAddress(hop)
		if !address.IsValid() {
			break
		}
		if peer = address; !t.has(peer) {
			break
		}
	}
	return peer
}

// listed splits a header that each proxy adds to. It has at least one item, which may be empty.
func listed(header http.Header, name string) []string {
	items := strings.Split(strings.Join(header.Values(name), ","), ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

func parseAddress(value string) netip.Addr {
	withPort, err := netip.ParseAddrPort(value)
	address := withPort.Addr()
	if err != nil {
		address, _ = netip.ParseAddr(value)
	}
	return address.Unmap().WithZone("")
}

// subdomain is the first label of a host other than the service's own.
func subdomain(host, ownHost string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if host = strings.ToLower(host); host == ownHost || parseAddress(host).IsValid() {
		return ""
	}
	if label, _, found := strings.Cut(host, "."); found && hostLabel.MatchString(label) {
		return label
	}
	return ""
}
