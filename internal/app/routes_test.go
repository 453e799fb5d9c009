package app_test

import (
	"fmt"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/apps"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/sso"
)

// Nobody but a superadmin and the first tenant's own staff may touch or learn of this employee.
const bystander = "bystander@example.com"

var callerKinds = []string{"anonymous", "customer", "employee", "another tenant's administrator"}

// routeForm has what every route's input needs, so that a request gets as far as the route's guards.
var routeForm = map[string]string{
	"email": "ana@example.com", "password": apptest.Password, "current_password": apptest.Password, "new_password": "Distinta-1357",
	"nombre": "Eva", "apellido": "Paz", "token": "none", "refresh_token": "none", "mfa_token": "none", "code": "000000",
	"organizacion": "principal", "rol": "SOPORTE", "codigo_rol": "NUEVO", "codigo": "nueva", "credential": "none", "email_token": "none",
}

// routeCaller has an access token and a browser's session, unless it is anonymous.
type routeCaller struct {
	apptest.Client
	csrf string
	// input adds to routeForm, or is the query of a GET.
	input url.Values
}

func newRouteCaller(s *apptest.Service, kind, serial int) routeCaller {
	jar, err := cookiejar.New(nil)
	apptest.Must(s.T, err)
	caller, email := routeCaller{Client: apptest.NewClient(s.T, s.URL)}, fmt.Sprintf("caller%d.%d@example.com", kind, serial)
	caller.HTTP.Jar = jar
	caller.csrf = caller.Get("/login").OK().CSRFToken()
	switch callerKinds[kind] {
	case "anonymous":
		return caller
	case "customer":
		caller.Client = caller.As(s.Customer(email).AccessToken)
	case "employee":
		caller.Client = caller.As(s.Employee("", email).AccessToken)
	default:
		caller.Client = caller.As(s.Employee("acme", email, "ADMIN").AccessToken)
	}
	caller.submit("/login", url.Values{"email": {email}, "password": {apptest.Password}}).Expect(http.StatusSeeOther)
	return caller
}

func (c routeCaller) submit(path string, form url.Values) apptest.Response {
	form.Set("csrf_token", c.csrf)
	return oidctest.Post(c.Client, path, form.Encode())
}

func (c routeCaller) try(method, path string) apptest.Response {
	if method == http.MethodGet || method == http.MethodHead || method == http.MethodOptions {
		return c.Send(method, strings.TrimSuffix(path+"?"+c.input.Encode(), "?"), nil)
	}
	body, form := apptest.JSON{}, url.Values{}
	for name, value := range routeForm {
		body[name], form[name] = value, []string{value}
	}
	for name, values := range c.input {
		body[name], form[name] = values[0], values
	}
	if method == http.MethodPatch {
		delete(body, "email") // nobody may change their own
	}
	if isAPI(path) {
		return c.Do(method, path, body)
	}
	return c.submit(path, form)
}

func isAPI(path string) bool {
	return strings.HasPrefix(path, "/auth/") || strings.HasPrefix(path, "/api/")
}

func expectedAnswers(t *testing.T) map[string][]string {
	table, err := os.ReadFile("testdata/routes.txt")
	apptest.Must(t, err)
	answers := map[string][]string{}
	for line := range strings.Lines(string(table)) {
		if words := strings.Fields(line); len(words) > 2 && words[0] != "#" {
			answers[words[0]+" "+words[1]] = slices.Repeat(words[2:], len(callerKinds)/len(words[2:]))
		}
	}
	return answers
}

// firstTenantsThings makes what the routes' paths name, and returns what fills those paths.
func firstTenantsThings(s *apptest.Service) (apptest.User, *strings.Replacer) {
	ctx, owner := s.T.Context(), s.Employee("", bystander)
	own, err := s.Roles.Create(ctx, apptest.Operator, role.NewRole{Code: "CAJERO", Tenant: "principal", RoleEdit: role.RoleEdit{Name: new("Cajero")}})
	apptest.Must(s.T, err)
	apptest.Must(s.T, s.Roles.Grant(ctx, apptest.Operator, owner.ID, own.Code, time.Time{}))
	provider, err := mockoidc.NewServer(nil)
	apptest.Must(s.T, err)
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	apptest.Must(s.T, err)
	apptest.Must(s.T, provider.Start(listener, nil))
	s.T.Cleanup(func() { apptest.Must(s.T, provider.Shutdown()) })
	_, err = s.SSO.Add(ctx, apptest.Operator, sso.NewProvider{
		Code: "staff", Name: "Staff", Issuer: provider.Issuer(), ClientID: provider.ClientID, ClientSecret: provider.ClientSecret,
	})
	apptest.Must(s.T, err)
	s.Customer(routeForm["email"])
	app := oidctest.Add(s, apps.NewApp{})
	app.Enter(oidctest.SignedIn(s, bystander))

	account, roleID := owner.ID.String(), strconv.Itoa(own.ID)
	return owner, strings.NewReplacer(
		":account_id", account, ":usuario_id", account, "users/:id", "users/"+account, ":log_id", s.Logged("login_success")[0].ID.String(),
		"sessions/:id", "sessions/"+owner.Get("/auth/sessions").OK().Field("0.id"),
		":rol_id", roleID, "roles/:id", "roles/"+roleID, ":codigo_rol", own.Code, "roles/:code", "roles/"+own.Code,
		":passkey_id", passkeytest.New(s).AddTo(owner.Client).ID, ":app", app.Code, ":client_id", app.ClientID.String(),
		":cliente_id", "1", "tenants/:id", "tenants/1", ":tenant", "principal", ":provider", "staff", ":code", "staff")
}

func TestEveryRouteAnswersEachCallerAsStated(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		owner, ids := firstTenantsThings(s)
		ownersRows := s.DB.LogAutenticacion.Query().Where(logautenticacion.CuentaUsuarioID(owner.ID))
		rowsBefore := ownersRows.Clone().CountX(t.Context())
		router, err := s.Router()
		apptest.Must(t, err)

		expected, unused, callers := expectedAnswers(t), expectedAnswers(t), map[int]routeCaller{}
		for serial, route := range router.Routes() {
			key := strings.Replace(route.Method, http.MethodHead, http.MethodGet, 1) + " " + route.Path
			if strings.HasPrefix(route.Path, "/assets/") {
				key = "GET /assets/*"
			}
			delete(unused, key)
			got, path := make([]string, len(callerKinds)), ids.Replace(route.Path)
			if strings.Contains(path, ":") {
				t.Errorf("%s: firstTenantsThings has nothing for its parameter", key)
			}
			for kind, name := range callerKinds {
				if _, ready := callers[kind]; !ready {
					callers[kind] = newRouteCaller(s, kind, serial)
				}
				answer := callers[kind].try(route.Method, path)
				if got[kind] = strconv.Itoa(answer.Status); answer.Status == http.StatusSeeOther {
					target, err := url.Parse(answer.Header.Get("Location"))
					apptest.Must(t, err)
					got[kind] = target.Path
				}
				if strings.Contains(string(answer.Body), bystander) {
					t.Errorf("%s shows the bystander to: %s", key, name)
				}
				if !strings.HasPrefix(key, http.MethodGet) && answer.Status < http.StatusBadRequest {
					delete(callers, kind) // it may have signed out, or erased itself
				}
			}
			if !slices.Equal(got, expected[key]) {
				t.Errorf("%s %s answers %v, and testdata/routes.txt says %v", route.Method, route.Path, got, expected[key])
			}
		}
		for key := range unused {
			t.Errorf("testdata/routes.txt lists %s, which is no route", key)
		}
		apptest.Equal(t, "the bystander's log rows", ownersRows.CountX(t.Context()), rowsBefore)
		owner.Get("/auth/me/permissions").OK().Has("roles", `["CAJERO"]`)
	}, "RATE_LIMIT_RECUPERACION_POR_HORA=1000", "RATE_LIMIT_VERIFICACION_POR_DIA=1000")
}
