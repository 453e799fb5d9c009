package e2e_test

import (
	"bytes"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

func TestLocationsAreFilledAndExportedAndErased(t *testing.T) {
	t.Parallel()
	const place = "Arequipa"
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "Test-City", IncludeReservedNetworks: true})
	apptest.Must(t, err)
	city := mmdbtype.Map{"city": mmdbtype.Map{"names": mmdbtype.Map{"es": mmdbtype.String(place)}}}
	apptest.Must(t, tree.Insert(&net.IPNet{IP: net.IP{192, 0, 2, 0}, Mask: net.CIDRMask(24, 32)}, city))
	var content bytes.Buffer
	_, err = tree.WriteTo(&content)
	apptest.Must(t, err)
	file, cfg := filepath.Join(t.TempDir(), "places.mmdb"), dbtest.SQLite(t)
	apptest.Must(t, os.WriteFile(file, content.Bytes(), 0o600))

	site := e2e.Install(t, cfg, "AUTH_GEOIP_FILE="+file, "AUTH_TRUSTED_PROXIES=127.0.0.1/32")
	authd := site.Serve()
	signUp(t, site, authd, ana)
	user := authd.With("X-Forwarded-For", "192.0.2.8").NewSession(ana)
	user.Get("/auth/sessions").OK().Has("0.ubicacion", place)
	user.Get("/auth/activity").OK().Has("0.ubicacion", place)
	apptest.Equal(t, "the export", site.Ctl("accounts", "export", ana).Field("sesiones.0.ubicacion"), place)

	expectFailure(t, site.Run("", "authctl", "accounts", "erase", ana), "not confirmed")
	site.Ctl("accounts", "erase", ana, "--yes")
	for _, value := range []string{place, ana, "192.0.2.8"} {
		apptest.Equal(t, "the dump holds "+value, strings.Contains(dbtest.Dump(t, cfg), value), false)
	}
}
