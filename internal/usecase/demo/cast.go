package demo

import (
	"strings"

	"github.com/portero-auth/portero/ent/organizacion"
)

const (
	firstTenant = "principal"
	north       = "demo-norte"
	south       = "demo-sur"
	outlet      = "demo-outlet"

	// cashier is a tenant's own role, whose permissions only other services understand.
	cashier = "CAJERO"
)

var shops = []struct {
	code, name   string
	installation organizacion.TipoInstalacion
	state        organizacion.EstadoSuscripcion
	plan         organizacion.PlanSuscripcion
}{
	{north, "Demo Norte", organizacion.TipoInstalacionHybrid, organizacion.EstadoSuscripcionActivo, organizacion.PlanSuscripcionProfesional},
	{south, "Demo Sur", organizacion.TipoInstalacionOnpremise, organizacion.EstadoSuscripcionActivo, organizacion.PlanSuscripcionEnterprise},
	{outlet, "Demo Outlet", organizacion.TipoInstalacionCloud, organizacion.EstadoSuscripcionTrial, organizacion.PlanSuscripcionTrial},
}

// member is an account that is always there, under the same name.
type member struct {
	username, name, surname, tenant, role string
	customer, signsIn                     bool
}

func (m member) email() string { return m.username + "@example.com" }

var cast = []member{
	{username: "superadmin", name: "Sofía", surname: "Molina", tenant: firstTenant, role: "SUPER_ADMIN", signsIn: true},
	{username: "admin.norte", name: "Andrés", surname: "Núñez", tenant: north, role: "ADMIN", signsIn: true},
	{username: "soporte", name: "Sara", surname: "Ortega", tenant: firstTenant, role: "SOPORTE", signsIn: true},
	{username: "cliente", name: "Clara", surname: "Ibáñez", tenant: firstTenant, customer: true, signsIn: true},
	{username: "admin.sur", name: "Irene", surname: "Salas", tenant: south, role: "ADMIN"},
	{username: "admin.outlet", name: "Óscar", surname: "Prieto", tenant: outlet, role: "ADMIN"},
	{username: "soporte.norte", name: "Hugo", surname: "Campos", tenant: north, role: "SOPORTE"},
	{username: "caja1.norte", name: "Marta", surname: "Rey", tenant: north, role: cashier},
	{username: "caja2.norte", name: "Iván", surname: "Soler", tenant: north, role: cashier},
	{username: "almacen.sur", name: "Noelia", surname: "Paz", tenant: south},
}

var (
	names    = strings.Fields("Ana Luis María José Lucía Diego Elena Pablo Carmen Javier Inés Raúl Valeria Mateo Rocío Tomás Julia Martín Paula Nicolás")
	surnames = strings.Fields("García Ruiz Vega Pérez López Díaz Torres Ramírez Flores Gómez Castro Rojas Muñoz Silva Herrera Peña Vargas Ríos Mendoza León")

	// homes repeats a tenant to give it more of the customers.
	homes = []string{firstTenant, firstTenant, firstTenant, firstTenant, north, north, north, south, south, outlet}

	browsers = []string{
		"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
		"Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.1 Safari/605.1.15",
		"Mozilla/5.0 (X11; Linux x86_64; rv:142.0) Gecko/20100101 Firefox/142.0",
		"Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.1 Mobile/15E148 Safari/604.1",
		"Mozilla/5.0 (Linux; Android 15; Pixel 9) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Mobile Safari/537.36",
	}
)
