package account_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent/sesionusuario"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestStaffActWithinTheirPermissionsLevelAndTenant(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("acme", nil)
		customer, root := s.Customer(ana), s.Employee("", "root@example.com", "SUPER_ADMIN")
		admin, support := s.Employee("", "admin@example.com", "ADMIN"), s.Employee("", "soporte@example.com", "SOPORTE")
		outsider := s.Employee("acme", "admin@acme.example", "ADMIN")
		act := func(by apptest.User, verb string, on apptest.User) apptest.Response {
			return by.Post("/auth/"+verb+"/"+on.ID.String(), nil)
		}
		act(customer, "unlock", customer).Refused(403, fault.Forbidden)
		act(s.Employee("", "cajero@example.com"), "unlock", customer).Refused(403, fault.Forbidden)
		act(support, "block", customer).Refused(403, fault.Forbidden)
		act(support, "unlock", admin).Refused(403, fault.Forbidden)
		act(admin, "deactivate", root).Refused(403, fault.Forbidden)
		act(support, "unlock", support).Refused(403, fault.Forbidden)
		apptest.Equal(t, "refusals logged", len(s.Logged("admin_access_failed")), 6)
		act(outsider, "block", customer).Refused(404, fault.AccountNotFound)
		act(root, "unlock", outsider).OK()

		act(admin, "block", customer).OK()
		customer.Get("/auth/me").Refused(401, fault.SessionInvalid)
		s.Login(ana, apptest.Password).Refused(403, fault.AccountLocked)
		apptest.Equal(t, "who revoked", *s.DB.SesionUsuario.Query().Where(sesionusuario.CuentaUsuarioID(customer.ID)).OnlyX(t.Context()).RevocadaPor, admin.ID)
		act(support, "unlock", customer).OK()
		apptest.Equal(t, "admin_id", audit.MetadataOf(s.Logged("account_unlocked")[1]).Admin, support.ID)

		// The owner sees that staff acted, but not from where.
		s.NewSession(ana).Get("/auth/activity?limit=2").OK().Has("#", "2").
			Has("1.evento", "account_unlocked").Has("1.por_administrador", "true").Has("1.ip_address", "").Has("0.ip_address", "127.0.0.1")
		support.Delete("/auth/accounts/"+customer.ID.String()+"/sessions").OK().Has("sesiones_revocadas", "1")

		// Permissions are read at each request.
		apptest.Must(t, s.Roles.Revoke(t.Context(), apptest.Operator, support.ID, "SOPORTE"))
		act(support, "unlock", customer).Refused(403, fault.Forbidden)
	})
}

func TestDeactivationAndDeletionCanBeUndone(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		admin, user := s.Employee("", "admin@example.com", "ADMIN"), s.Employee("", ana)
		id := user.ID.String()
		admin.Post("/auth/deactivate/"+id, nil).OK()
		s.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)
		apptest.Equal(t, "employee is active", s.DB.Empleado.GetX(t.Context(), *s.Row(ana).EmpleadoID).Activo, false)
		admin.Post("/auth/activate/"+id, nil).OK()
		user.Get("/auth/me").Expect(401)
		user = s.NewSession(ana)

		admin.Delete("/auth/accounts/" + id).OK()
		user.Get("/auth/me").Expect(401)
		apptest.Equal(t, "deleted", s.Row(ana).EsEliminado, true)
		admin.Post("/auth/activate/"+id, nil).Refused(409, fault.Conflict)
		s.Login(ana, apptest.Password).Refused(403, fault.AccountInactive)
		admin.Post("/auth/accounts/"+id+"/restore", nil).OK()
		s.Login(ana, apptest.Password).OK()
	})
}

func TestTheLastSuperadminStays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		roots := []apptest.User{s.Employee("", ana, "SUPER_ADMIN"), s.Employee("", "luis@example.com", "SUPER_ADMIN")}
		outcomes := apptest.Race(2, func(i int) apptest.Response { return roots[i].Post("/auth/deactivate/"+roots[i].ID.String(), nil) })
		apptest.Equal(t, "outcomes", fmt.Sprint(outcomes), "map[200:1 CONFLICT:1]")

		last := roots[slices.IndexFunc(roots, func(root apptest.User) bool { return root.Get("/auth/me").Status == 200 })]
		last.Post("/auth/block/"+last.ID.String(), nil).Refused(409, fault.Conflict)
		last.Delete("/auth/accounts/"+last.ID.String()).Refused(409, fault.Conflict)
		apptest.Equal(t, "revoking the role", fault.CodeOf(s.Roles.Revoke(t.Context(), apptest.Operator, last.ID, "SUPER_ADMIN")), fault.Conflict)
		last.Get("/auth/me").OK()
	})
}

func TestCreatingAnEmployeesAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		acme, admin := s.Tenant("acme", nil), s.Employee("", "admin@example.com", "ADMIN")
		hire := func(tenant int, active bool) (id uuid.UUID) {
			s.Write(func(tx *database.Tx) error {
				id = tx.Empleado.Create().SetOrganizacionID(tenant).SetNombre("Eva").SetApellido("Sol").SetActivo(active).SaveX(t.Context()).ID
				return nil
			})
			return id
		}
		create := func(employee uuid.UUID, email, role string) apptest.Response {
			return admin.Post("/auth/employees", apptest.JSON{"empleado_id": employee, "email": email, "temporary_password": "Temporal-1", "rol": role})
		}
		eva := hire(1, true)
		create(uuid.New(), ana, "").Refused(404, fault.NotFound)
		create(hire(acme, true), ana, "").Refused(404, fault.NotFound)
		create(hire(1, false), ana, "").Refused(409, fault.Conflict)
		create(eva, "admin@example.com", "").Refused(409, fault.EmailAlreadyExists)
		create(eva, ana, "SUPER_ADMIN").Refused(403, fault.Forbidden)

		create(eva, ana, "SOPORTE").Expect(201).Has("message", "Cuenta de empleado creada").Has("temporary_password", "").Has("account_id", s.Row(ana).ID.String())
		create(eva, "otra@example.com", "").Refused(409, fault.Conflict)
		s.Login(ana, "Temporal-1").Refused(403, fault.PasswordChangeRequired)

		made := admin.Post("/auth/employees", apptest.JSON{"email": "luis@example.com", "nombre": "Luis", "apellido": "Vega"}).Expect(201)
		s.Login("luis@example.com", made.Field("temporary_password")).Refused(403, fault.PasswordChangeRequired)
	})
}

func TestOwnersEditTheirProfileButNotTheirEmail(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Employee("", ana, "ADMIN")
		edit := func(body apptest.JSON) apptest.Response { return user.Do(http.MethodPatch, "/auth/me/profile", body) }
		edit(apptest.JSON{"telefono": "+51 987", "nombre_usuario": "Ana.R", "email": ana}).OK().Has("nombre", "Luis")
		edit(apptest.JSON{"email": "otra@example.com"}).Refused(403, fault.Forbidden)
		edit(apptest.JSON{"nombre": " ", "telefono": ""}).Refused(400, fault.ValidationFailed).Has("details.0.field", "nombre")
		user.Get("/auth/me/profile").OK().Has("telefono", "+51 987").Has("email", ana)
		s.Login("ana.r", apptest.Password).OK()
	})
}

func TestEditingAnEmailGivesNoNewPermissions(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		admin := s.Employee("", "admin@example.com", "ADMIN")
		admin.Post("/auth/roles", apptest.JSON{"codigo_rol": "RRHH", "nombre": "RRHH", "nivel_acceso": 4, "permisos": []string{"EDITAR_CUENTA"}}).Expect(201)
		clerk := s.Employee("", "rrhh@example.com", "RRHH")
		redirect := func(of apptest.User) apptest.Response {
			return clerk.Do(http.MethodPatch, "/auth/accounts/"+of.ID.String()+"/profile", apptest.JSON{"email": "otro@example.com"})
		}
		redirect(admin).Refused(403, fault.Forbidden)
		redirect(s.Customer(ana)).OK()
	})
}
