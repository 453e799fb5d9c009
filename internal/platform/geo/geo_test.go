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

func places(t *testing.T, capital string) []byte {
	t.Helper()
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "Test-City", IncludeReservedNetworks: true})
	if err != nil {
		t.Fatal(err)
	}
	for cidr, record := range map[string]mmdbtype.Map{
		"192.0.2.0/28":  {"city": named(capital, capital), "country": named("Perú", "Peru")},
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
	return file.Bytes()
}

func open(t *testing.T, path string) *geo.Locator {
	t.Helper()
	locator, err := geo.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	return locator
}

func TestLocate(t *testing.T) {
	locator := open(t, writeFile(t, places(t, "Lima")))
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
}

func TestNoFileKnowsNoPlace(t *testing.T) {
	locator, err := geo.Open("")
	if err != nil || locator.Locate(netip.MustParseAddr("192.0.2.1")) != "" {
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

func TestTheFileCanBeReplacedWhileInUse(t *testing.T) {
	path := writeFile(t, places(t, "Lima"))
	locator, cusco := open(t, path), places(t, "Cusco")
	for _, step := range []struct {
		name   string
		change func() error
		fails  bool
		want   string
	}{
		{"emptied", func() error { return os.Truncate(path, 0) }, true, "Lima"},
		{"half written", func() error { return os.WriteFile(path, cusco[:len(cusco)/2], 0o600) }, true, "Lima"},
		{"overwritten", func() error { return os.WriteFile(path, cusco, 0o600) }, false, "Cusco"},
		{"removed", func() error { return os.Remove(path) }, true, "Cusco"},
		{"moved into place", func() error { return os.Rename(writeFile(t, places(t, "Piura")), path) }, false, "Piura"},
	} {
		if err := step.change(); err != nil {
			t.Fatal(err)
		}
		changed, err := locator.Reload()
		again, _ := locator.Reload()
		if got := locator.Locate(netip.MustParseAddr("192.0.2.1")); !changed || again || (err != nil) != step.fails || got != step.want+", Perú" {
			t.Errorf("%s: changed %v and then %v, with %v; the place is %q", step.name, changed, again, err, got)
		}
	}
}
