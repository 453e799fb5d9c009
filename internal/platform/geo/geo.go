// Package geo names the place that an address is in, from a MaxMind-format file.
package geo

import (
	"cmp"
	"io/fs"
	"net/netip"
	"strings"
	"sync/atomic"

	"github.com/oschwald/maxminddb-golang/v2"

	"github.com/portero-auth/portero/internal/base/text"
)

// maxLength is the width of the ubicacion column.
const maxLength = 100

// Locator looks addresses up. A nil Locator knows no place.
type Locator struct {
	path   string
	reader atomic.Pointer[maxminddb.Reader]
	// seen is the file as it was when last read, well or not.
	seen fs.FileInfo
}

// Open reads a city or country database. An empty path gives a nil Locator.
func Open(path string) (*Locator, error) {
	if path == "" {
		return nil, nil
	}
	l := &Locator{path: path}
	if _, err := l.Reload(); err != nil {
		return nil, err
	}
	return l, nil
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
	if err := l.reader.Load().Lookup(addr.Unmap()).Decode(&record); err != nil {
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
