package console_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestAnOnPremiseTenantIsGeolocatedOnlyWhenThatIsAskedFor(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	viewer := staff(s, "", root, "SUPER_ADMIN")
	for _, step := range []struct {
		path, installation, box string
		want                    bool
	}{
		{"new", "onpremise", "on", false}, {"2", "onpremise", "on", true}, {"2", "onpremise", "on", true},
		{"2", "cloud", "on", true}, {"2", "onpremise", "on", false}, {"2", "cloud", "on", true}, {"2", "cloud", "", false},
	} {
		viewer.submit("/admin/tenants/"+step.path, "codigo_cliente", "sol", "subdominio", "sol", "razon_social", "Sol", "estado_suscripcion", "activo",
			"plan_suscripcion", "basico", "mfa_requerido", "nadie", "tipo_instalacion", step.installation, "geolocalizacion", step.box).Expect(http.StatusSeeOther)
		apptest.Equal(t, fmt.Sprint(step), s.DB.Organizacion.GetX(t.Context(), 2).Geolocalizacion, step.want)
		told := strings.Contains(string(viewer.Get("/admin/tenants/2").OK().Body), "once it consents")
		apptest.Equal(t, fmt.Sprint("the note at ", step), told, step.box != "" && !step.want)
	}
}

func TestEveryTenantSettingHasALabel(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	s.Tenant("sol", config.Overrides{"AUTH_LOCKOUT_MODE": "permanent"})
	page := staff(s, "", root, "SUPER_ADMIN").Get("/admin/tenants/2").OK()
	holds(t, page, `<option value="permanent" selected>Lasts until staff lift it`)
	for _, setting := range config.PolicySettings() {
		lacks(t, page, ">"+setting.Name)
	}
}
