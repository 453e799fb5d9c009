package sso_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

// It lives here because single sign-on is the one flow that needs a provider beside the service.
func TestEveryAuditEventComesFromARealFlow(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const root = "root@example.com"
		s.Employee("", root, "SUPER_ADMIN")
		s.Register(ana).Expect(201)
		s.Post("/auth/verify-email", apptest.JSON{"token": s.Mail.Wait(t, ana, mail.Verify).Token()}).OK()

		// Single sign-on asks for the second factor too.
		p, owner := open(s), s.NewSession(ana)
		factor := mfatest.Enrol(s, owner)
		step := p.exchange(p.code(user("s-1", ana))).Refused(403, fault.MFARequired).Field("mfa_token")
		s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": step, "code": factor.Code(5)}).Expect(401)
		s.Post("/auth/login/mfa", apptest.JSON{"mfa_token": step, "code": factor.Next()}).OK()
		p.arrive(&mockoidc.MockUser{Subject: "s-2", Email: "unverified@example.com"}).Expect(403)
		owner.Do(http.MethodDelete, "/auth/mfa/totp", apptest.JSON{"password": apptest.Password, "code": factor.Next()}).Expect(204)

		s.NewSession(ana).Post("/auth/logout", nil).Expect(204)
		stolen, idle := s.NewSession(ana), s.NewSession(root)
		s.Refresh(stolen.RefreshToken).OK()
		s.Time.Advance(9 * time.Hour)
		s.Refresh(stolen.RefreshToken).Refused(401, fault.SessionInvalid)
		s.Refresh(idle.RefreshToken).Refused(401, fault.SessionInvalid)

		admin, id := s.NewSession(root), stolen.ID.String()
		for range 6 {
			s.Login(ana, "Incorrecta-1")
		}
		admin.Post("/auth/unlock/"+id, nil).OK()
		s.NewSession(ana)
		admin.Post("/auth/deactivate/"+id, nil).OK()
		admin.Post("/auth/activate/"+id, nil).OK()

		s.NewSession(ana).Post("/auth/change-password", apptest.JSON{"current_password": apptest.Password, "new_password": "Renovada-1"}).OK()
		s.ResetPassword(ana, "Renovada-2")
		apptest.Eventually(t, "the login limit", func() bool { return s.Login("nadie@example.com", "x").Status == 429 })

		for name := range strings.FieldsSeq(`
			login_success login_failed login_blocked sso_login_success sso_login_failed logout logout_forced logout_timeout
			token_refresh token_revoked token_expired password_change password_reset_request password_reset_complete
			account_locked account_unlocked account_activated account_deactivated email_verified
			2fa_enabled 2fa_disabled 2fa_verified 2fa_failed suspicious_activity ip_blocked`) {
			admin.Get("/api/v1/superadmin/auditoria/autenticacion/?evento="+name).OK().Has("logs.0.evento", name)
		}
	}, withApp, "RATE_LIMIT_LOGIN_POR_MINUTO=25")
}
