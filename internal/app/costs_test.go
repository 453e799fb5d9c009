package app_test

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// repeats is enough requests to pass every one of tightLimits, and to leave the row that says so.
const repeats = 7

var tightLimits = []string{
	"RATE_LIMIT_LOGIN_POR_MINUTO=1", "RATE_LIMIT_SOLICITUDES_POR_MINUTO=1", "RATE_LIMIT_ADMINISTRACION_POR_MINUTO=2",
	"RATE_LIMIT_SUPERADMIN_POR_MINUTO=1", "RATE_LIMIT_REFRESH_POR_HORA=1", "RATE_LIMIT_CODIGOS_POR_HORA=3", "MAX_INTENTOS_LOGIN=3",
	"ACCESS_TOKEN_TTL_CLIENTE_MINUTOS=120", "ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS=120",
	// The walk names its addresses as a proxy would, and prepares its people from loopback itself.
	"AUTH_TRUSTED_PROXIES=127.0.0.1", "AUTH_RATE_LIMIT_EXEMPT=127.0.0.1",
}

// cost is what requests have used of what everyone shares. Some log rows concern no account.
type cost struct{ hashes, mails, accountRows, strayRows int }

// walk repeats one route at a time: as one person from many addresses, and as many people from one.
type walk struct {
	*apptest.Service
	serial int
	idle   []*visitor
	app    oidctest.App

	method, path string
	// reached is whether the route did its work or applied a limit, rather than turn the input away.
	reached bool
	// forbidden is whether it refused a customer, and so is for staff.
	forbidden bool
}

func (w *walk) spent(since time.Time) cost {
	const counts = `SELECT (SELECT count(*) FROM river_job WHERE queue LIKE 'mail%'), count(cuenta_usuario_id),
		count(*) - count(cuenta_usuario_id) FROM log_autenticacion WHERE fecha_evento >= $1`
	total := cost{hashes: w.SignIn.Hasher.Worked()}
	apptest.Must(w.T, w.DB.Reader().QueryRowContext(w.T.Context(), counts, since).Scan(&total.mails, &total.accountRows, &total.strayRows))
	return total
}

func (w *walk) newAddress() string {
	w.serial++
	return fmt.Sprintf("198.18.%d.%d", w.serial/256, w.serial%256)
}

// try sends the route one request, and returns what it cost.
func (w *walk) try(v *visitor, address string, in input) cost {
	fields := in(w, v)
	caller, started := v.routeCaller, w.Clock.Now()
	caller.Client, caller.input = caller.With("X-Forwarded-For", address), fields
	before := w.spent(started)
	answer := caller.try(w.method, w.path)
	after := w.spent(started)
	paid := cost{after.hashes - before.hashes, after.mails - before.mails, after.accountRows - before.accountRows, after.strayRows - before.strayRows}

	switch answer.Status / 100 {
	case 2:
		w.reached = true
	case 3: // a page also redirects to turn someone away
		w.reached = w.reached || paid != cost{} || w.method == http.MethodGet && !strings.HasPrefix(answer.Header.Get("Location"), "/login")
	default:
		w.reached = w.reached || answer.Status == http.StatusTooManyRequests
	}
	w.forbidden = w.forbidden || v.kind == customer && answer.Status == http.StatusForbidden
	v.held = cmp.Or(answer.Field("refresh_token"), v.held)
	v.changed = v.changed || v.held != "" || w.method != http.MethodGet && !w.forbidden && paid != cost{}
	return paid
}

// pastTheLimits returns what a request still costs after many from its address, and after many for its account.
func (w *walk) pastTheLimits(kind visitorKind, in input) (byAddress, byAccount cost) {
	w.Time.Advance(time.Minute)
	crowd, address, costly := []*visitor{w.visitor(kind)}, w.newAddress(), false
	for i := 0; i < repeats; i++ {
		// A request that is free may yet show a limit, which the next two reach.
		if byAddress = w.try(crowd[len(crowd)-1], address, in); byAddress != (cost{}) {
			crowd, costly = append(crowd, w.visitor(kind)), true
		} else if w.reached || w.forbidden && kind == customer || i >= 2 {
			break
		}
	}
	for i := 0; costly && i < repeats; i++ {
		byAccount = w.try(crowd[len(crowd)-1], w.newAddress(), in)
		if byAccount.strayRows = 0; byAccount == (cost{}) && i > 0 {
			break
		}
	}
	w.idle = append(w.idle, crowd...)
	return byAddress, byAccount
}

func (w *walk) check(route string, note costNote) {
	var openByAddress, openByAccount []string
	probe := func(kind visitorKind, in input) {
		byAddress, byAccount := w.pastTheLimits(kind, in)
		if byAddress != (cost{}) {
			openByAddress = append(openByAddress, fmt.Sprintf("%s causes %+v", kind, byAddress))
		}
		if byAccount != (cost{}) {
			openByAccount = append(openByAccount, fmt.Sprintf("%s causes %+v", kind, byAccount))
		}
	}
	w.reached, w.forbidden = false, false
	if probe(stranger, usualInput); !w.reached {
		probe(customer, usualInput)
	}
	if w.forbidden {
		w.reached = false
		probe(superadmin, usualInput)
	}
	for _, in := range note.inputs {
		probe(cmp.Or(note.sender, stranger), in)
	}
	for _, claim := range []struct {
		holds         bool
		excuse, fault string
	}{
		{len(openByAddress) == 0, note.notByAddress, fmt.Sprintf("has no limit by address %q", openByAddress)},
		{len(openByAccount) == 0, note.notByAccount, fmt.Sprintf("has no limit by account %q", openByAccount)},
		{w.reached, note.notReached, "turned every input away, so its cost is unknown"},
	} {
		if !claim.holds && claim.excuse == "" {
			w.T.Errorf("%s %s: see costNotes", route, claim.fault)
		} else if claim.holds && claim.excuse != "" {
			w.T.Errorf("%s no longer needs its note %q", route, claim.excuse)
		}
	}
}

func TestNoRouteCostsAHashAMailOrALogRowWithoutLimit(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		_, ids := firstTenantsThings(s)
		router, err := s.Router()
		apptest.Must(t, err)
		routes, unused, w := router.Routes(), maps.Clone(costNotes), &walk{Service: s}
		w.app = oidctest.Add(s, apps.NewApp{Code: "walked", AppEdit: apps.AppEdit{Grants: new(apps.Grants())}})
		// Reading goes first and removing last, so that each route finds what its path names.
		stage := func(route gin.RouteInfo) int {
			if last, erases := map[string]int{"/admin/users/:id/erase": 2, "/auth/accounts/:account_id/erase": 3}[route.Path]; erases && route.Method == http.MethodPost {
				return last
			}
			return cmp.Or(map[string]int{http.MethodGet: -1, http.MethodDelete: 1}[route.Method], strings.Count(route.Path, "/remove"))
		}
		slices.SortStableFunc(routes, func(a, b gin.RouteInfo) int { return stage(a) - stage(b) })
		for _, route := range routes {
			if route.Method == http.MethodHead || strings.HasPrefix(route.Path, "/assets/") {
				continue
			}
			key := route.Method + " " + route.Path
			delete(unused, key)
			w.method, w.path = route.Method, ids.Replace(route.Path)
			w.check(key, costNotes[key])
		}
		for key := range unused {
			t.Errorf("costNotes lists %s, which is no route", key)
		}
	}, tightLimits...)
}
