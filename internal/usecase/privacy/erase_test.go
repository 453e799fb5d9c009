package privacy_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/webhooktest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/schema"
)

const (
	behindProxy = "AUTH_TRUSTED_PROXIES=127.0.0.1/32"

	firstEmail, email   = "zoila.antes@example.com", "zoila.ahora@example.com"
	address, browser    = "203.0.113.77", "NavegadorDeZoila/1.0"
	subject, syncedName = "sujeto-4711", "Soledad"
	factorSecret        = "un secreto TOTP"
)

// personal is everything that zoila gives away.
var personal = []string{firstEmail, email, address, browser, "Zoila", "Quispetupa", "+51987654321", "D4279966X", "zquispe", subject, syncedName}

func from(c apptest.Client, address string) apptest.Client {
	return c.With("X-Forwarded-For", address).With("User-Agent", browser)
}

// zoila is a customer with a past: attempts before she registered, a recovery, a new email and ties elsewhere.
func zoila(s *apptest.Service) apptest.User {
	s.T.Helper()
	client := from(s.Client, address)
	client.Login(firstEmail, apptest.Password).Refused(401, fault.InvalidCredentials)
	client.Login("ZQuispe", apptest.Password).Refused(401, fault.InvalidCredentials)
	client.Post("/auth/forgot-password", apptest.JSON{"email": email}).OK()
	client.Post("/auth/register", apptest.JSON{
		"email": firstEmail, "password": apptest.Password, "nombre": "Zoila", "apellido": "Quispetupa", "telefono": "+51987654321", "dni": "D4279966X",
	}).Expect(201)
	client.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(s.T, firstEmail, mail.Verify).Token()}).OK()
	client.Register(firstEmail).Refused(409, fault.EmailAlreadyExists)
	client.Refresh(client.NewSession(firstEmail).RefreshToken).OK()
	_, err := s.Accounts.EditProfile(s.T.Context(), apptest.Operator, s.Row(firstEmail).ID, account.ProfileEdit{Email: new(email), Username: new("zquispe")})
	apptest.Must(s.T, err)
	client.Post("/auth/forgot-password", apptest.JSON{"email": email}).OK()
	user := client.NewSession(email)
	s.Write(func(tx *database.Tx) error {
		ctx := s.T.Context()
		provider := tx.ProveedorIdentidad.Create().SetCodigo("idp").SetNombre("IdP").SetTipo("oidc").SetEmisor("https://idp.example.com").
			SetClientID("portero").SetClientSecret([]byte("sealed")).SetDominios([]string{}).SetNivelAcceso(0).SetPermisos([]string{}).SaveX(ctx)
		return errors.Join(
			tx.IdentidadExterna.Create().SetCuentaUsuarioID(user.ID).SetProveedorID(provider.ID).SetEmisor(provider.Emisor).SetSujeto(subject).Exec(ctx),
			tx.FactorTOTP.Create().SetCuentaUsuarioID(user.ID).SetSecreto([]byte(factorSecret)).SetCodigosRecuperacion([]string{factorSecret}).Exec(ctx))
	})
	return user
}

// syncedZoila is zoila with a row in the sync log, which keeps an erased account's id.
func syncedZoila(s *apptest.Service) apptest.User {
	user := zoila(s)
	s.Write(func(tx *database.Tx) error {
		return tx.LogSincronizacionUsuario.Create().SetUsuarioID(user.ID).SetTipoSincronizacion("manual").SetDireccion("pull").SetOperacion("update").
			SetEstado("exitoso").SetCambiosDetectados(map[string]schema.Cambio{"nombre": {Antes: syncedName, Despues: "Zoila"}}).Exec(s.T.Context())
	})
	return user
}

func eraseSelf(user apptest.User, password string) apptest.Response {
	return user.Do(http.MethodDelete, "/auth/me", apptest.JSON{"password": password})
}

func logRows(s *apptest.Service) int { return s.DB.LogAutenticacion.Query().CountX(s.T.Context()) }

func expectNone(t *testing.T, where, content string, values ...string) {
	t.Helper()
	for line := range strings.Lines(content) {
		for _, value := range values {
			if strings.Contains(strings.ToLower(line), strings.ToLower(value)) {
				t.Errorf("%s holds %q: %.300q", where, value, line)
			}
		}
	}
}

func TestErasureLeavesNothingOfThePerson(t *testing.T) {
	subscriber := webhooktest.Start(t)
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		other := s.Customer("ana@example.com")
		syncedZoila(s)
		// Whatever summarises the log for reports must forget her too.
		s.Time.Advance(2 * time.Hour)
		for _, task := range s.Outbox.Tasks() {
			_, err := s.Outbox.RunNow(t.Context(), task.Name)
			apptest.Must(t, err)
		}
		user := from(s.Client, address).NewSession(email)
		other = s.NewSession(other.Email)
		apptest.Must(t, s.Outbox.Drain(t.Context()))
		before, rows := s.Dump(), logRows(s)
		for _, value := range personal {
			if !strings.Contains(before, value) {
				t.Fatalf("%q is not stored in the first place", value)
			}
		}

		eraseSelf(user, apptest.Password).Expect(204)
		expectNone(t, "the dump", s.Dump(), append(personal, factorSecret)...)
		apptest.Equal(t, "rows in the log", logRows(s), rows+1)
		apptest.Equal(t, "erasures logged", len(s.Logged("data_erased")), 1)
		apptest.Equal(t, "sessions in the feed", s.DB.SesionTerminada.Query().CountX(t.Context()), 3)
		if file := s.Config.Database.File; file != "" {
			// Last, since closing the file drops the locks that this process holds on it.
			defer func() {
				for _, path := range []string{file, file + "-wal"} {
					content, err := os.ReadFile(path)
					apptest.Must(t, err)
					apptest.Equal(t, path+" holds the email", bytes.Contains(content, []byte(firstEmail)), false)
				}
			}()
		}

		// Payloads are sealed, so the dump cannot show these.
		jobs, err := s.Outbox.List(t.Context(), outbox.Filter{})
		apptest.Must(t, err)
		left := map[string]int{}
		for _, job := range jobs {
			if job.Kind != "task" {
				left[job.Label]++
			}
		}
		apptest.Equal(t, "jobs left", fmt.Sprint(left), "map[CuentaClienteCreada:1 LoginExitoso:2 SesionRevocada:3]")

		user.Get("/auth/me").Refused(401, fault.SessionInvalid)
		s.Refresh(user.RefreshToken).Refused(401, fault.SessionInvalid)
		other.Get("/auth/activity").OK().Has("0.ip_address", "127.0.0.1")
		s.Register(email).Expect(201)
	}, append(subscriber.Settings(), behindProxy)...)
}

func TestErasingStaffKeepsWhatTheyDidButNotFromWhere(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		customer, admin := s.Customer("ana@example.com"), s.Employee("", email, "ADMIN")
		from(admin.Client, address).Post("/auth/block/"+customer.ID.String(), apptest.JSON{}).OK()
		apptest.Equal(t, "the address before", s.Logged("account_locked")[0].IPAddress, address)

		apptest.Must(t, s.Privacy.Erase(t.Context(), apptest.Operator, admin.ID))
		expectNone(t, "the dump", s.Dump(), email, address, browser, "Vega")
		apptest.Equal(t, "whom the block was of", s.Logged("account_locked")[0].EmailIntento, customer.Email)
		apptest.Equal(t, "who erased", strings.Contains(string(s.Logged("data_erased")[0].Metadata), apptest.Operator.Operator), true)
	}, behindProxy)
}

func TestErasingOneselfKeepsWhoseDataOneRead(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Employee("", "root@example.com", "SUPER_ADMIN")
		customer, curious := s.Customer("ana@example.com"), s.Employee("", email, "SUPER_ADMIN")
		from(curious.Client, address).Get("/api/v1/superadmin/usuarios/" + customer.ID.String()).OK()
		from(curious.Client, address).Post("/auth/unlock/"+curious.ID.String(), nil).Refused(403, fault.Forbidden)
		curious.Get("/auth/activity").OK().Has("0.ip_address", address).Has("0.por_administrador", "false")

		eraseSelf(curious, apptest.Password).Expect(204)
		expectNone(t, "the dump", s.Dump(), email, address, browser)
		read, refused := audit.MetadataOf(s.Logged("admin_access")[0]), audit.MetadataOf(s.Logged("admin_access_failed")[0])
		apptest.Equal(t, "whose data", strings.Contains(read.Object, customer.ID.String()), true)
		apptest.Equal(t, "who read it", read.Admin, curious.ID)
		apptest.Equal(t, "what was refused", refused.Action, "DESBLOQUEAR_CUENTA")
	}, behindProxy)
}

func TestErasingSomeoneKeepsWhichStaffActedOnThem(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		admin, puppet := s.Employee("", "admin@example.com", "ADMIN"), s.Employee("", email)
		admin.Post("/auth/accounts/"+puppet.ID.String()+"/roles", apptest.JSON{"rol": "SOPORTE"}).Expect(201)
		admin.Post("/auth/block/"+puppet.ID.String(), apptest.JSON{"reason": "Zoila debe dinero"}).OK()

		apptest.Must(t, s.Privacy.Erase(t.Context(), actor.Actor{Account: admin.ID}, puppet.ID))
		expectNone(t, "the dump", s.Dump(), email, "Zoila")
		granted := audit.MetadataOf(s.Logged("role_granted")[1])
		apptest.Equal(t, "who granted what", granted.Admin.String()+granted.Role, admin.ID.String()+"SOPORTE")
		blocked := s.DB.LogAutenticacion.Query().Where(logautenticacion.TipoEventoEQ(logautenticacion.TipoEventoBLOQUEO_CUENTA)).OnlyX(t.Context())
		apptest.Equal(t, "who blocked, though they gave a reason", audit.MetadataOf(blocked).Admin, admin.ID)
	})
}

func TestErasureSparesWhoeverHasTheEarlierEmailNow(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, heir := zoila(s), s.Customer(firstEmail)
		eraseSelf(user, apptest.Password).Expect(204)
		kept := s.DB.LogAutenticacion.Query().Where(logautenticacion.CuentaUsuarioID(heir.ID), logautenticacion.EmailIntento(firstEmail))
		apptest.Equal(t, "the other's rows", kept.CountX(t.Context()), 2)
	}, behindProxy)
}

func TestErasureIsRefused(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user, root, support := s.Customer(email), s.Employee("", "root@example.com", "SUPER_ADMIN"), s.Employee("", "luis@example.com", "SOPORTE")
		s.Do(http.MethodDelete, "/auth/me", apptest.JSON{"password": apptest.Password}).Refused(401, fault.Unauthenticated)
		eraseSelf(user, "").Refused(400, fault.ValidationFailed)
		user.Delete("/auth/me").Refused(400, fault.ValidationFailed)
		eraseSelf(user, "Incorrecta-1").Refused(401, fault.InvalidCredentials)
		apptest.Equal(t, "guesses counted", s.Row(email).IntentosFallidos, 1)
		apptest.Equal(t, "support erasing", fault.CodeOf(s.Privacy.Erase(t.Context(), actor.Actor{Account: support.ID}, user.ID)), fault.Forbidden)

		eraseSelf(root, apptest.Password).Refused(409, fault.Conflict)
		apptest.Equal(t, "an operator erasing the last superadmin", fault.CodeOf(s.Privacy.Erase(t.Context(), apptest.Operator, root.ID)), fault.Conflict)
		root.Get("/auth/activity").OK().Has("0.ip_address", "127.0.0.1")

		failure := errors.New("cannot forget")
		s.Privacy.BeforeErase = append(s.Privacy.BeforeErase, func(context.Context, *database.Tx, *ent.CuentaUsuario) error { return failure })
		apptest.Equal(t, "a failing hook", s.Privacy.Erase(t.Context(), apptest.Operator, user.ID), failure)
		user.Get("/auth/me").OK()
	})
}

func TestErasureRacesWithThePersonsOwnRequests(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		users := []apptest.User{s.Customer(email), s.NewSession(email), s.NewSession(email), s.NewSession(email)}
		outcomes := apptest.Race(len(users), func(i int) apptest.Response {
			if i == 0 {
				return eraseSelf(users[0], apptest.Password)
			}
			for token := users[i].RefreshToken; ; {
				answer := s.Refresh(token)
				if token = answer.Field("refresh_token"); token == "" {
					return answer
				}
			}
		})
		apptest.Equal(t, "outcomes", fmt.Sprint(outcomes), "map[204:1 SESSION_INVALID:3]")
		expectNone(t, "the dump", s.Dump(), email)
	}, "RATE_LIMIT_REFRESH_POR_HORA=100000")
}
