// Package geo names the place that an address is in, from a MaxMind-format file.
package geo

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"sync"

	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/portero-auth/portero/internal/base/text"
)

// maxLength is the width of the ubicacion column.
const maxLength = 100

// Locator looks addresses up. A nil Locator knows no place.
type Locator struct {
	// The file is mapped into memory, so Close must wait for the lookups under way.
	mu     sync.RWMutex
	reader *maxminddb.Reader
}

// Open reads a city or country database. An empty path gives a nil Locator.
func Open(path string) (*Locator, error) {
	if path == "" {
		return nil, nil
	}
	reader, err := maxminddb.Open(path)
	if err != nil {
		return nil, fmt.Errorf("AUTH_GEOIP_FILE: cannot read %s as a MaxMind database: %w", path, err)
	}
	return &Locator{reader: reader}, nil
}

type place struct {
	Names struct {
		ES string `maxminddb:"es"`
		EN string `maxminddb:"en"`
	} `maxminddb:"names"`
}

// Locate returns a name such as "Lima, Perú", or nothing for an unknown address.
func (l *Locator) Locate(addr netip.Addr) string {
	if l == nil || !addr.IsValid() {
		return ""
	}
	var record struct {
		City    place `maxminddb:"city"`
		Country place `maxminddb:"country"`
	}
	l.mu.RLock()
	defer l.mu.RUnlock()
	if err := l.reader.Lookup(addr.Unmap()).Decode(&record); err != nil {
		return "" // a place is a courtesy: it never fails a login
	}
	var names []string
	for _, each := range []place{record.City, record.Country} {
		if name := cmp.Or(each.Names.ES, each.Names.EN); name != "" {
			names = append(names, name)
		}
	}
	return text.Clean(strings.Join(names, ", "), maxLength)
}

// Close releases the file.
func (l *Locator) Close() error {
	if l == nil {
		return nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.reader.Close()
}
