package mail

import (
	"net"
	"slices"
	"strings"

	"golang.org/x/net/idna"
)

// greetingName is the first of these that is a full host name. Servers refuse a bare one, such as a container's.
func greetingName(hosts ...string) string {
	for _, host := range hosts {
		name, err := idna.Lookup.ToASCII(strings.TrimSuffix(host, "."))
		last := name[strings.LastIndex(name, ".")+1:]
		if err == nil && last != name && net.ParseIP(name) == nil && !slices.Contains([]string{"local", "localdomain", "localhost"}, last) {
			return name
		}
	}
	return "localhost.localdomain"
}
