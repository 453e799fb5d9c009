package signin_test

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/report"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

func TestALoginIsLoggedAsItWasTyped(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		id := s.Create("", person.New{Profile: person.Profile{Email: "ana@example.com", Name: "Ana", Surname: "Ruiz", Username: "anaruiz"}})
		s.Login("AnaRuiz", "Equivocada-1").Has("message", "Credenciales incorrectas")
		s.Login("nadie", "Equivocada-1").Has("message", "Credenciales incorrectas")
		page, err := s.Reports.AuthLogs(t.Context(), apptest.Operator, report.LogFilter{User: id.String(), Event: "login_failed"})
		apptest.Must(t, err)
		apptest.Equal(t, "the name", *page.Logs[0].Attempted, "AnaRuiz")

		s.Post("/auth/login", apptest.JSON{"email": "anaruiz", "password": apptest.Password, "app_version": "2.1.0"}).OK()
		apptest.Equal(t, "the app's version", audit.MetadataOf(s.Logged("login_success")[0]).AppVersion, "2.1.0")
		apptest.Must(t, s.Privacy.Erase(t.Context(), apptest.Operator, id))
		apptest.Equal(t, "the name after an erasure", strings.Contains(s.Dump(), "AnaRuiz"), false)
	}, "AUTH_LOCKOUT_MODE=permanent")
}

func TestALockWrittenBySQLSaysItsEndAndIsLiftedThen(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer("ana@example.com")
		s.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.UpdateOneID(user.ID).SetEstado("BLOQUEADA").SetBloqueadoHasta(s.Clock.Now().Add(time.Hour)).Exec(t.Context())
		})
		message := s.Login(user.Email, apptest.Password).Expect(http.StatusForbidden).Field("message")
		apptest.Equal(t, message, strings.HasPrefix(message, "Cuenta bloqueada hasta "), true)
		for lifted := range 2 {
			_, err := s.Operations.RunJob(t.Context(), apptest.Operator, "lift-locks")
			apptest.Must(t, err)
			apptest.Equal(t, "locks lifted", len(s.Logged("account_unlocked")), lifted)
			s.Time.Advance(time.Hour)
		}
		apptest.Equal(t, "the state", s.Row(user.Email).Estado, "ACTIVA")
	})
}

func TestATenantCanGoWithoutPlaces(t *testing.T) {
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "Test-City", IncludeReservedNetworks: true})
	apptest.Must(t, err)
	_, loopback, _ := net.ParseCIDR("127.0.0.0/8")
	apptest.Must(t, tree.Insert(loopback, mmdbtype.Map{"city": mmdbtype.Map{"names": mmdbtype.Map{"en": mmdbtype.String("Arequipa")}}}))
	var places bytes.Buffer
	_, err = tree.WriteTo(&places)
	apptest.Must(t, err)
	file := filepath.Join(t.TempDir(), "places.mmdb")
	apptest.Must(t, os.WriteFile(file, places.Bytes(), 0o600))

	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		shop, err := s.Tenants.Create(t.Context(), apptest.Operator,
			tenant.NewTenant{Code: "sol", TenantEdit: tenant.TenantEdit{Subdomain: new("sol"), Name: new("Sol"), Installation: new("onpremise")}})
		apptest.Must(t, err)
		user := s.Employee("sol", "luis@example.com")
		s.Refresh(user.RefreshToken).OK()
		s.Post("/auth/login", apptest.JSON{"email": "nadie", "password": "Equivocada-1", "organizacion": "sol"}).Expect(http.StatusUnauthorized)
		apptest.Equal(t, "a place", strings.Contains(s.Dump(), "Arequipa"), false)

		_, err = s.Tenants.Update(t.Context(), apptest.Operator, shop.ID, tenant.TenantEdit{Geolocation: new(true)})
		apptest.Must(t, err)
		s.Refresh(s.NewSession(user.Email).RefreshToken).OK()
		var placed []logautenticacion.TipoEvento
		apptest.Must(t, s.DB.LogAutenticacion.Query().Where(logautenticacion.Ubicacion("Arequipa")).
			Order(logautenticacion.ByFechaEvento()).Select(logautenticacion.FieldTipoEvento).Scan(t.Context(), &placed))
		apptest.Equal(t, "what has a place once it agrees", fmt.Sprint(placed), "[LOGIN REFRESH_TOKEN]")
	}, "AUTH_GEOIP_FILE="+file)
}
