package account_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/passkeytest"
	"github.com/portero-auth/portero/internal/usecase/tenant"
)

func TestStaffSendLinksAndVerify(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		support, admin := s.Employee("", "soporte@example.com", "SOPORTE"), s.Employee("", "admin@example.com", "ADMIN")
		s.Register(ana).Expect(http.StatusCreated)
		first, path := s.Mail.Wait(t, ana, mail.Verify), "/auth/accounts/"+s.Row(ana).ID.String()
		support.Post(path+"/resend-verification", nil).OK()
		s.Mail.Wait(t, ana, mail.Verify)
		s.Post("/auth/verify-email", apptest.JSON{"token": first.Token()}).Has("error", string(fault.TokenInvalid))
		support.Post(path+"/verify", nil).Refused(http.StatusForbidden, fault.Forbidden)
		admin.Post(path+"/verify", nil).OK()
		s.Login(ana, apptest.Password).OK()
		apptest.Equal(t, "who verified", audit.MetadataOf(s.Logged("email_verified")[0]).Admin, admin.ID)
		support.Post(path+"/resend-verification", nil).Refused(http.StatusConflict, fault.Conflict)

		support.Post(path+"/send-reset", nil).OK()
		s.Post("/auth/reset-password", apptest.JSON{"token": s.Mail.Wait(t, ana, mail.Reset).Token(), "new_password": "Distinta-1357"}).OK()
		support.Post("/auth/accounts/"+admin.ID.String()+"/send-reset", nil).Refused(http.StatusForbidden, fault.Forbidden)
		admin.Post("/auth/deactivate/"+s.Row(ana).ID.String(), nil).OK()
		support.Post(path+"/send-reset", nil).Refused(http.StatusConflict, fault.Conflict)

		support.Get(path + "/export").Expect(http.StatusForbidden)
		admin.Get(path + "/export").OK()
		support.Post(path+"/erase", nil).Expect(http.StatusForbidden)
		admin.Post(path+"/erase", nil).OK()
		admin.Get(path + "/export").Expect(http.StatusNotFound)
	})
}

func TestVerifyingADisputedEmailDropsThePassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Register(ana).Expect(http.StatusCreated)
		id := s.Row(ana).ID
		s.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.UpdateOneID(id).SetEmailDisputado(true).Exec(t.Context())
		})
		apptest.Must(t, s.Accounts.Verify(t.Context(), apptest.Operator, id))
		s.Login(ana, apptest.Password).Expect(http.StatusUnauthorized)
		s.Mail.Wait(t, ana, mail.ChoosePassword)
		expectObstacles(s, id, "[no_password]")
	})
}

func expectObstacles(s *apptest.Service, id uuid.UUID, want string) {
	s.T.Helper()
	got, err := s.Accounts.Obstacles(s.T.Context(), apptest.Operator, id)
	apptest.Must(s.T, err)
	apptest.Equal(s.T, "obstacles", fmt.Sprint(got), want)
}

func TestEveryObstacleIsNamed(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, by, shop := t.Context(), apptest.Operator, s.Tenant("sol", config.Overrides{"AUTH_LOCKOUT_MODE": "progressive"})
		customer := s.Customer(ana).ID
		expectObstacles(s, customer, "[too_many_sessions]")
		s.Login(ana, "Equivocada-1")
		expectObstacles(s, customer, "[locked_for_good too_many_sessions]")
		apptest.Must(t, s.Accounts.Block(ctx, by, customer, ""))
		apptest.Must(t, s.Accounts.Delete(ctx, by, customer))
		expectObstacles(s, customer, "[deleted blocked]")

		s.Register(otherEmail).Expect(http.StatusCreated)
		apptest.Must(t, s.Accounts.Deactivate(ctx, by, s.Row(otherEmail).ID))
		expectObstacles(s, s.Row(otherEmail).ID, "[deactivated unverified]")

		luis := s.Create("sol", person.New{Profile: person.Profile{Email: "luis@example.com", Name: "Luis", Surname: "Vega"}, Employee: true, Temporary: true})
		expectObstacles(s, luis, "[]")
		s.Login("luis@example.com", "Equivocada-1")
		expectObstacles(s, luis, "[locked]")
		s.Time.Advance(2 * time.Hour)
		_, err := s.Tenants.Update(ctx, by, shop, tenant.TenantEdit{State: new("suspendido")})
		apptest.Must(t, err)
		expectObstacles(s, luis, "[tenant_suspended temporary_password_expired]")
	}, "MAX_SESIONES_POR_USUARIO=1", "AUTH_SESSION_LIMIT_MODE=reject", "AUTH_LOCKOUT_MODE=permanent", "MAX_INTENTOS_LOGIN=1", "AUTH_TEMPORARY_PASSWORD_HOURS=1")
}

func TestHavingNoPasswordIsAnObstacleUnlessAPasskeyWorks(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		user := s.Customer(ana)
		passkeytest.New(s).AddTo(user.Client)
		s.Write(func(tx *database.Tx) error {
			return tx.CuentaUsuario.UpdateOneID(user.ID).SetPasswordHash(password.None).Exec(t.Context())
		})
		expectObstacles(s, user.ID, "[]")
		passkeytest.LeaveBehind(s)
		expectObstacles(s, user.ID, "[no_password]")
	})
}
