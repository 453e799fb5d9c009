package app_test

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/mfatest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// twin is one of two services that start alike and get the same requests.
type twin struct {
	*apptest.Service
	ids    *strings.Replacer
	caller apptest.Client
}

// try returns a route's answer, and the log rows that it left.
func (w twin) try(route gin.RouteInfo) (apptest.Response, []*ent.LogAutenticacion) {
	name := strings.ToLower(route.Method) + "ed"
	caller := routeCaller{Client: w.caller, input: url.Values{}}
	if route.Method != http.MethodGet {
		caller.input = oidctest.Values("email", name+"@example.com", "codigo_rol", name, "codigo_cliente", name, "subdominio", name, "razon_social", name)
	}
	if strings.HasPrefix(route.Path, "/auth/apps") {
		caller.input["rol"] = []string{""}
	}
	w.Time.Advance(time.Second)
	began := w.Time.Now()
	answer := caller.try(route.Method, w.ids.Replace(route.Path))
	return answer, w.DB.LogAutenticacion.Query().Where(logautenticacion.FechaEventoGTE(began)).AllX(w.T.Context())
}

// staffRoutes are the API's routes that refuse a customer. Removing goes last, so that each finds what its path names.
func staffRoutes(t *testing.T, s *apptest.Service) gin.RoutesInfo {
	router, err := s.Router()
	apptest.Must(t, err)
	expected := expectedAnswers(t)
	routes := slices.DeleteFunc(router.Routes(), func(route gin.RouteInfo) bool {
		answers := expected[route.Method+" "+route.Path]
		return !isAPI(route.Path) || strings.HasSuffix(route.Path, "/") || answers == nil || answers[0] != "401" || answers[1] != "403"
	})
	stage := func(route gin.RouteInfo) string {
		if strings.HasSuffix(route.Path, "/erase") {
			return "~~"
		}
		if route.Method == http.MethodDelete {
			return fmt.Sprint("~", 999-len(route.Path))
		}
		return route.Method + strings.TrimPrefix(route.Path, "/auth/")
	}
	slices.SortStableFunc(routes, func(a, b gin.RouteInfo) int { return strings.Compare(stage(a), stage(b)) })
	return routes
}

func TestAMachineGetsFromEachStaffRouteWhatAPersonWithItsRoleGets(t *testing.T) {
	for _, role := range []string{"", "SOPORTE", "ADMIN", "SUPER_ADMIN"} {
		t.Run(cmp.Or(role, "no role"), func(t *testing.T) {
			apptest.Each(t, func(t *testing.T, s *apptest.Service) {
				machine, person := twin{Service: s}, twin{Service: apptest.Start(t, dbtest.SQLite(t))}
				for _, each := range []*twin{&machine, &person} {
					owner, ids := firstTenantsThings(each.Service)
					mfatest.Enrol(each.Service, owner)
					each.ids = ids
				}
				app := oidctest.Add(s, apps.NewApp{Code: "crm", AppEdit: apps.AppEdit{Grants: &[]string{apps.ClientCredentials}, Role: &role}})
				machine.caller = app.Keep(app.Call("token", "grant_type", apps.ClientCredentials)).Client
				person.caller = person.Employee("", "staff@example.com", strings.Fields(role)...).Client

				routes := staffRoutes(t, s)
				apptest.Equal(t, "staff routes were found", len(routes) >= 40, true)
				for _, route := range routes {
					key := route.Method + " " + route.Path
					got, rows := machine.try(route)
					want, wantRows := person.try(route)
					if got.Outcome() != want.Outcome() || len(rows) != len(wantRows) {
						t.Errorf("%s: %s and %d log rows, where a person gets %s and %d", key, got.Outcome(), len(rows), want.Outcome(), len(wantRows))
					}
					// This is no shop, and the account is verified.
					pointless := key == "POST /api/v1/sync/run" || strings.HasSuffix(key, "/resend-verification")
					if got.Status >= 500 || role == "SUPER_ADMIN" && got.Status >= 300 && !pointless {
						t.Errorf("%s: %d %s", key, got.Status, got.Body)
					}
					for _, row := range rows {
						apptest.Equal(t, "who is logged for "+key, audit.MetadataOf(row).Operator, "app:crm")
					}
				}
			})
		})
	}
}
