package e2e_test

import (
	"encoding/base32"
	"net/http"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/mfatest"
)

func TestAuthctlResetsASecondFactor(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		signUp(t, site, authd, ana)
		user := authd.NewSession(ana)
		key, err := base32.StdEncoding.DecodeString(user.Post("/auth/mfa/totp", apptest.JSON{"password": apptest.Password}).OK().Field("secret"))
		apptest.Must(t, err)
		user.Post("/auth/mfa/totp/confirm", apptest.JSON{"code": mfatest.CodeAt(key, time.Now())}).OK()
		authd.Login(ana, apptest.Password).Refused(http.StatusForbidden, fault.MFARequired)

		apptest.Equal(t, "output", site.Ctl("mfa", "reset", ana).Stdout, "Reset "+ana+"\n")
		authd.Login(ana, apptest.Password).OK()
		apptest.Equal(t, "exit code with nothing to reset", site.Run("", "authctl", "mfa", "reset", ana).Exit, 1)
	})
}
