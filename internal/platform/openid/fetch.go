package openid

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"syscall"
	"time"
)

const (
	// patience bounds everything that one step asks of a provider. It is shorter
	// than a request's own deadline, so that the failure can still be recorded and shown.
	patience = 7 * time.Second
	maxBody  = 1 << 20
)

var (
	errPrivateAddress = errors.New("it is not at a public address")
	errNotHTTPS       = errors.New("it must be an https:// URL")
)

// Reach is where a provider may be. A tenant's administrator chooses the issuer, and the
// issuer its endpoints, so neither may turn the server on its own network.
type Reach struct{ PrivateNetwork, PlainHTTP bool }

// notPublic adds to what netip knows: shared, reserved and documentation ranges, and
// the IPv6 ranges that carry an IPv4 address inside.
var notPublic = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"), netip.MustParsePrefix("100.64.0.0/10"), netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("192.0.2.0/24"), netip.MustParsePrefix("198.18.0.0/15"), netip.MustParsePrefix("198.51.100.0/24"),
	netip.MustParsePrefix("203.0.113.0/24"), netip.MustParsePrefix("240.0.0.0/4"),
	netip.MustParsePrefix("2001::/23"), netip.MustParsePrefix("2001:db8::/32"), netip.MustParsePrefix("2002::/16"),
}

var globalIPv6 = netip.MustParsePrefix("2000::/3")

func isPublic(address netip.Addr) bool {
	address = address.Unmap()
	return address.IsGlobalUnicast() && !address.IsPrivate() && (address.Is4() || globalIPv6.Contains(address)) &&
		!slices.ContainsFunc(notPublic, func(network netip.Prefix) bool { return network.Contains(address) })
}

// refusePrivate sees the address that is about to be dialled, after the name has been
// resolved, so a name that changes its answer gains nothing.
func refusePrivate(_, address string, _ syscall.RawConn) error {
	if target, err := netip.ParseAddrPort(address); err != nil || !isPublic(target.Addr()) {
		return errPrivateAddress
	}
	return nil
}

func (r Reach) checkURL(raw string) error {
	target, err := url.Parse(raw)
	if err != nil || target.Hostname() == "" || target.User != nil {
		return errNotHTTPS
	}
	if target.Scheme == "https" || target.Scheme == "http" && r.PlainHTTP {
		return nil
	}
	return errNotHTTPS
}

var (
	// No proxy here: it would dial on the server's behalf, unchecked.
	publicOnly = newTransport(&net.Dialer{Control: refusePrivate}, nil)
	anywhere   = newTransport(&net.Dialer{}, http.ProxyFromEnvironment)
)

func newTransport(dialer *net.Dialer, proxy func(*http.Request) (*url.URL, error)) *http.Transport {
	return &http.Transport{
		DialContext: dialer.DialContext, Proxy: proxy, ForceAttemptHTTP2: true, TLSHandshakeTimeout: patience,
		MaxIdleConns: 32, IdleConnTimeout: 30 * time.Second, MaxResponseHeaderBytes: 64 << 10,
	}
}

// RoundTrip sends a request if it is within reach, and bounds the answer.
func (r Reach) RoundTrip(request *http.Request) (*http.Response, error) {
	if err := r.checkURL(request.URL.String()); err != nil {
		return nil, err
	}
	transport := publicOnly
	if r.PrivateNetwork {
		transport = anywhere
	}
	response, err := transport.RoundTrip(request)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxBody)
	}
	return response, err
}

// client follows no redirect, which would carry the client secret elsewhere.
func (r Reach) client() *http.Client {
	return &http.Client{
		Transport: r, Timeout: patience,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// getJSON reads a document. Its errors never quote the body.
func getJSON[T any](ctx context.Context, reach Reach, address string) (document T, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return document, err
	}
	request.Header.Set("Accept", "application/json")
	response, err := reach.client().Do(request)
	if errors.Is(err, errPrivateAddress) {
		// Without the dialler's words, which say what an internal name resolves to.
		return document, fmt.Errorf("%s: %w", address, errPrivateAddress)
	}
	if err != nil {
		return document, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return document, fmt.Errorf("%s answered %d", address, response.StatusCode)
	}
	err = json.NewDecoder(response.Body).Decode(&document)
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](err); {
	case tooLarge:
		return document, fmt.Errorf("%s answered with more than 1 MiB", address)
	case err != nil && ctx.Err() != nil:
		return document, fmt.Errorf("%s took too long to answer", address)
	case err != nil:
		return document, fmt.Errorf("%s did not answer with the expected JSON", address)
	}
	return document, nil
}
