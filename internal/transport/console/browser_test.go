package console_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

// browse runs on one database: the tests over plain HTTP cover both.
func browse(t *testing.T) (*apptest.Service, *browsertest.Browser) {
	t.Helper()
	s := apptest.Start(t, dbtest.SQLite(t))
	return s, browsertest.Start(t, s.URL)
}

func browseAsRoot(t *testing.T) (*apptest.Service, *browsertest.Browser) {
	t.Helper()
	s, b := browse(t)
	s.Employee("", root, "SUPER_ADMIN")
	return s, b.Visit("/admin").SignIn(root, apptest.Password).At("/admin")
}

func choose(b *browsertest.Browser, id, value string) *browsertest.Browser {
	browsertest.Eval[string](b, fmt.Sprintf("document.getElementById(%q).value = %q", id, value))
	return b
}

func TestANewcomerLooksAroundTheSampleData(t *testing.T) {
	s, b := browse(t)
	made, err := s.Demo.Fill(t.Context(), apptest.Operator)
	apptest.Must(t, err)
	b.Language("en")
	b.Visit("/admin").At("/login").SignIn(made.Logins[0].Email, made.Logins[0].Password).At("/admin")
	b.Shows("3 sync operations failed", "203.0.113.66").Look("console-dashboard")
	apptest.Equal(t, "bars", b.Count(".plot rect"), 2*30)
	apptest.Equal(t, "rows of the charts' tables", b.Count(".chart tbody tr"), 2*30)
	apptest.Equal(t, "sign-ins", strings.ReplaceAll(b.Text("#logins strong"), ",", ""), fmt.Sprint(len(s.Logged("login_success"))))
	apptest.Equal(t, "failures", b.Text("#failures strong"), fmt.Sprint(len(s.Logged("login_failed"))))
	apptest.Equal(t, "bars of a week", choose(b, "dias", "7").Follow("#filters button").Count(".plot rect"), 2*7)

	b.Follow("#sync-failures a").At("/admin/sync").Shows("3 results")
	b.Visit("/admin/sync?limit=8").Click("tbody summary").Look("console-sync")
	b.Visit("/admin").Follow("#locked").Shows("5 results").Follow("tbody a").Look("console-user-locked")
	b.Follow("#unlock").Shows("Account unlocked")

	b.Visit("/admin/users?limit=8").Look("console-users").Fill("#search", "GARCIA").Enter().Shows("García")
	b.Follow("th a").Follow("a[rel=next]")
	apptest.Equal(t, "the address", b.URL().RawQuery, "limit=8&orden=desc&ordenar_por=nombre_usuario&page=2&search=GARCIA")

	b.Language("es")
	b.Visit("/admin/sync?estado=fallido").Shows("correo: " + fault.New(fault.EmailAlreadyExists).Message.ES)
	b.Visit(pathOf(s, "caja1.norte@example.com")).Shows("Cajero", "superadmin", "Vigente").Look("console-user")
	b.Visit("/admin/audit?limit=12&fecha_hasta=" + s.Time.Now().UTC().AddDate(0, 0, -1).Format("2006-01-02")).Click("tbody summary").Look("console-audit")
	b.Visit("/admin/tenants").Shows("Demo Norte").Look("console-tenants")
	b.Visit("/admin/roles").Shows("ABRIR_CAJA").Look("console-roles")
}

func TestSupportsActsWithoutJavaScript(t *testing.T) {
	s, b := browseAsRoot(t)
	b.WithoutJavaScript()
	customer := s.Customer(ana)
	b.Visit(pathOf(s, ana)).Follow("#end-sessions").Look("console-confirm")
	customer.Get("/auth/me").OK()
	b.Follow("#confirm button").Shows("Sesiones cerradas")
	customer.Get("/auth/me").Refused(http.StatusUnauthorized, fault.SessionInvalid)

	b.Follow("#block").Fill("#reason", "Fraude").Enter().Shows("hasta que se desbloquee")
	s.Login(ana, apptest.Password).Refused(http.StatusForbidden, fault.AccountLocked)
	b.Follow("#unlock").Follow("#deactivate").Follow("#confirm button")
	s.Login(ana, apptest.Password).Refused(http.StatusForbidden, fault.AccountInactive)
	b.Follow("#activate")

	mfatest.Enrol(s, s.NewSession(ana))
	b.Visit(pathOf(s, ana)).Follow("#reset-mfa").Follow("#confirm button").Shows("Segundo factor restablecido")
	s.Login(ana, apptest.Password).OK()

	const luis = "luis@example.com"
	b.Visit("/admin/employees/new").Fill("#nombre", "Luis").Fill("#apellido", "Vega").Fill("#email", ana)
	choose(b, "rol", "SOPORTE").Enter().Look("console-employee")
	apptest.Equal(t, "status with a taken email", b.Status, http.StatusConflict)
	temporary := b.Fill("#email", luis).Enter().Look("console-employee-created").Text("#temporary")
	s.Login(luis, temporary).Refused(http.StatusForbidden, fault.PasswordChangeRequired)
	apptest.Equal(t, "the password again", strings.Contains(b.Follow("main .primary").Shows("Soporte").Text("body"), temporary), false)

	choose(choose(b, "rol", "ADMIN"), "fecha_expiracion", "2020-01-01").Follow("#roles button").Shows("No se asignó el rol")
	choose(choose(b, "rol", "ADMIN"), "fecha_expiracion", "2999-01-01").Follow("#roles button").Shows("Rol asignado", "2999-01-01 23:59")
	b.Follow("#roles a[href$='ADMIN/revoke']").Follow("#confirm button").Shows("Retirado")
	b.Visit(pathOf(s, root)).Follow("#roles td a").Follow("#confirm button").Shows("último superadministrador")
	b.Visit("/admin/users/nobody").Look("console-error").Follow("main .button").At("/admin")
}

func TestTenantsRolesAndProvidersAreManaged(t *testing.T) {
	s, b := browseAsRoot(t)
	b.Look("console-dashboard-empty")
	const attempts = "[name='politica.MAX_INTENTOS_LOGIN']"
	b.Visit("/admin/tenants/new").Click("summary").Fill("#razon_social", "Tienda Sol").Fill("#codigo_cliente", "sol").Fill("#subdominio", "sol")
	b.Fill(attempts, "muchos").Enter().Shows("Intentos fallidos antes del bloqueo", "En la instalación: 5").Look("console-tenant")
	apptest.Equal(t, "refused fields", b.Count("[aria-invalid]"), 1)
	b.Fill(attempts, "3").Enter().Shows("Organización creada")
	s.Employee("sol", admin, "ADMIN")
	choose(b, "estado_suscripcion", "suspendido").Follow("#tenant .primary").Shows("Cerrar el acceso")
	s.Login(admin, apptest.Password).OK()
	apptest.Equal(t, "the override after confirming", b.Follow("#confirm button").Shows("Cambios guardados").Text(attempts), "3")
	s.Login(admin, apptest.Password).Expect(http.StatusForbidden)

	b.Visit("/admin/roles/new").Click("[name=VER_AUDITORIA]").Fill("#codigo_rol", "auditor").Fill("#nombre", "Auditor").Fill("#permisos", "a.leer, b.leer").Enter()
	b.Shows("Rol creado").Follow("tbody tr:last-child a").Look("console-role").Click("[name=es_activo]").Follow("#role .primary").Follow("#confirm button")
	auditor, err := s.Roles.Find(t.Context(), apptest.Operator, "", "AUDITOR")
	apptest.Must(t, err)
	apptest.Equal(t, "the role", fmt.Sprint(auditor.Active, auditor.Permissions), "false [VER_AUDITORIA a.leer b.leer]")

	b.Visit("/admin/sso").Follow("main .primary").Fill("#codigo", "corp").Fill("#client_id", "portero").Fill("#client_secret", "s3creto")
	choose(b, "tipo", "oidc").Fill("#emisor", s.URL+"/nothing").Enter().Shows("No se puede usar").Look("console-provider-new")
	b.Fill("#client_secret", "s3creto").Fill("#emisor", startProvider(t, s.URL+"/.well-known/jwks.json")).Enter().Shows("Proveedor agregado", "/corp/callback").Look("console-provider")
	b.Click("[name=crea_clientes]").Fill("#dominios", "example.com, example.org").Enter().Shows("Cambios guardados")
	provider, err := s.SSO.Get(t.Context(), apptest.Operator, "", "corp")
	apptest.Must(t, err)
	apptest.Equal(t, "the provider", fmt.Sprint(provider.CreateCustomers, provider.TrustEmail, provider.Domains), "true false [example.com example.org]")
	b.Visit("/admin/sso").Look("console-providers").Follow("tbody a").Follow("main .danger").Follow("#confirm button").Shows("Aún no hay proveedores")
}

// startProvider serves a discovery document, which is what adding a provider reads.
func startProvider(t *testing.T, keys string) string {
	t.Helper()
	server := httptest.NewUnstartedServer(nil)
	issuer := "http://" + server.Listener.Addr().String()
	server.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = fmt.Fprintf(w, `{"issuer": "%s", "authorization_endpoint": "%[1]s/auth", "token_endpoint": "%[1]s/token", "jwks_uri": "%[2]s",
			"id_token_signing_alg_values_supported": ["RS256"]}`, issuer, keys)
	})
	server.Start()
	t.Cleanup(server.Close)
	return issuer
}

func TestHostileTextStaysText(t *testing.T) {
	s, b := browseAsRoot(t)
	hostile := `"><img class=planted src=x>` + strings.Repeat("W", 60)
	shop, err := s.Tenants.Create(t.Context(), apptest.Operator,
		tenant.NewTenant{Code: "sol", TenantEdit: tenant.TenantEdit{Subdomain: new("sol"), Name: &hostile, TradeName: &hostile}})
	apptest.Must(t, err)
	held, err := s.Roles.Create(t.Context(), apptest.Operator, role.NewRole{Code: "X", RoleEdit: role.RoleEdit{Name: &hostile, Description: &hostile}})
	apptest.Must(t, err)
	id := s.Create("sol", person.New{Profile: person.Profile{Email: ana, Name: hostile, Surname: hostile}, Employee: true})
	apptest.Must(t, s.Roles.Grant(t.Context(), apptest.Operator, id, held.Code, s.Time.Now().AddDate(1, 0, 0)))
	s.With("User-Agent", hostile).NewSession(ana)
	oidctest.Add(s, apps.NewApp{Tenant: "sol", AppEdit: apps.AppEdit{Name: &hostile, Audience: &hostile}}).Enter(oidctest.SignedIn(s, ana))
	s.With("User-Agent", hostile).Login(hostile+"@example.com", "Equivocada-1")

	for i, path := range []string{
		"/admin", "/admin/users", pathOf(s, ana), "/admin/audit", "/admin/sync", "/admin/tenants", fmt.Sprint("/admin/tenants/", shop.ID),
		"/admin/roles", fmt.Sprint("/admin/roles/", held.ID), "/admin/employees/new", "/admin/sso/new", "/admin/audit?usuario_id=" + hostile,
		"/admin/apps", "/admin/apps/new", "/admin/apps/shop", "/admin/apps/shop/rotate-secret", "/admin/apps/shop/remove",
	} {
		b.Visit(path)
		browsertest.Eval[bool](b, "[...document.querySelectorAll('details')].every(e => e.open = true)")
		apptest.Equal(t, "planted elements at "+path, b.Look(fmt.Sprint("console-hostile-", i)).Count(".planted"), 0)
		apptest.Equal(t, "the text at "+path, strings.Contains(browsertest.Eval[string](b, "document.body.textContent"), hostile), true)
	}
}
