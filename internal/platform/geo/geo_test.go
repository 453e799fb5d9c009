package geo_test

import (
	"bytes"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/portero-auth/portero/internal/platform/geo"
)

func named(es, en string) mmdbtype.Map {
	names := mmdbtype.Map{"en": mmdbtype.String(en)}
	if es != "" {
		names["es"] = mmdbtype.String(es)
	}
	return mmdbtype.Map{"names": names}
}

func writeFile(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "places.mmdb")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func openPlaces(t *testing.T) *geo.Locator {
	t.Helper()
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "Test-City", IncludeReservedNetworks: true})
	if err != nil {
		t.Fatal(err)
	}
	for cidr, record := range map[string]mmdbtype.Map{
		"192.0.2.0/28":  {"city": named("Lima", "Lima"), "country": named("Perú", "Peru")},
		"192.0.2.16/28": {"city": named("", "Leeds"), "country": named("Reino Unido", "United Kingdom")},
		"192.0.2.32/28": {"city": named(strings.Repeat("ñ", 150), "")},
		"192.0.2.48/28": {"city": named("Dos\nlíneas", "")},
		"192.0.2.64/28": {"city": mmdbtype.String("another layout")},
		"2001:db8::/32": {"country": named("España", "Spain")},
	} {
		_, network, _ := net.ParseCIDR(cidr)
		if err := tree.Insert(network, record); err != nil {
			t.Fatal(err)
		}
	}
	var file bytes.Buffer
	if _, err := tree.WriteTo(&file); err != nil {
		t.Fatal(err)
	}
	locator, err := geo.Open(writeFile(t, file.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	return locator
}

func TestLocate(t *testing.T) {
	locator := openPlaces(t)
	for addr, want := range map[string]string{
		"192.0.2.1":        "Lima, Perú",
		"::ffff:192.0.2.1": "Lima, Perú",
		"192.0.2.17":       "Leeds, Reino Unido",
		"192.0.2.33":       strings.Repeat("ñ", 100),
		"192.0.2.49":       "Dos líneas",
		"192.0.2.65":       "",
		"2001:db8::1":      "España",
		"127.0.0.1":        "",
		"no address":       "",
	} {
		parsed, _ := netip.ParseAddr(addr)
		if got := locator.Locate(parsed); got != want {
			t.Errorf("Locate(%s) = %q, want %q", addr, got, want)
		}
	}
	if err := locator.Close(); err != nil {
		t.Fatal(err)
	}
	if got := locator.Locate(netip.MustParseAddr("192.0.2.1")); got != "" {
		t.Errorf("after Close, Locate = %q", got)
	}
}

func TestNoFileKnowsNoPlace(t *testing.T) {
	locator, err := geo.Open("")
	if err != nil || locator.Locate(netip.MustParseAddr("192.0.2.1")) != "" || locator.Close() != nil {
		t.Errorf("Open(\"\") = %v, %v", locator, err)
	}
}

func TestBadFileNamesTheSetting(t *testing.T) {
	for _, path := range []string{writeFile(t, nil), writeFile(t, []byte("text")), filepath.Join(t.TempDir(), "absent"), t.TempDir()} {
		if _, err := geo.Open(path); err == nil || !strings.Contains(err.Error(), "AUTH_GEOIP_FILE") {
			t.Errorf("Open(%s): %v", path, err)
		}
	}
}
