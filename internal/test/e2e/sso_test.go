package e2e_test

import (
	"strings"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

func TestManageProvidersFromTheCommandLine(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		provider, err := mockoidc.Run()
		apptest.Must(t, err)
		t.Cleanup(func() { _ = provider.Server.Close() })
		add := []string{"sso", "add", "staff", "--issuer", provider.Issuer(), "--client-id", provider.ClientID, "--trust-email", "--domain", "example.com"}
		apptest.Equal(t, "exit with no secret", site.Run("", "authctl", add...).Exit, 1)
		if added := site.Run(provider.ClientSecret+"\n", "authctl", add...); !strings.Contains(added.Stdout, "/sso/principal/staff/callback") {
			t.Fatalf("got %+v", added)
		}

		site.Ctl("sso", "update", "staff", "--name", "Staff login", "--domain", "")
		listed := site.Ctl("sso", "list", "--json")
		apptest.Equal(t, "what was not named", listed.Field("0.confia_email"), "true")
		apptest.Equal(t, "domains", listed.Field("0.dominios.#"), "0")
		apptest.Equal(t, "secret shown", strings.Contains(listed.Stdout, provider.ClientSecret), false)

		apptest.Equal(t, "exit when declined", site.Run("n\n", "authctl", "sso", "remove", "staff").Exit, 1)
		authd.Get("/auth/sso/providers").OK().Has("proveedores.0.nombre", "Staff login")
		site.Ctl("sso", "remove", "staff", "--yes")
		authd.Get("/auth/sso/providers").OK().Has("proveedores.#", "0")
	})
}
