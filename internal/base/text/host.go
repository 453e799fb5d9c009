package text

import (
	"net/netip"
	"strings"
)

// IsLocalHost reports whether a browser takes a host, in lower case and with no port, for its own machine.
func IsLocalHost(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback() || host == "localhost" || strings.HasSuffix(host, ".localhost")
}
