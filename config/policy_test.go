package config

import (
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/base/fault"
)

func TestOverridesChangeOnlyWhatTheyName(t *testing.T) {
	base := from(t, values{"MAX_SESIONES_POR_USUARIO": "9"}).Policy
	want := base
	want.MaxLoginAttempts, want.PermanentLock, want.Employee.Access = 3, true, 24*time.Hour
	got, err := base.With(Overrides{"MAX_INTENTOS_LOGIN": " 3", "AUTH_LOCKOUT_MODE": "permanent", "ACCESS_TOKEN_TTL_EMPLEADO_MINUTOS": "1440"})
	if err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadOverridesAreNamed(t *testing.T) {
	base := from(t, nil).Policy
	for name, value := range (Overrides{"AUTH_BCRYPT_COST": "4", "ACCESS_TOKEN_TTL_CLIENTE_MINUTOS": "1441", "AUTH_LOCKOUT_MODE": ""}) {
		got, err := base.With(Overrides{name: value, "MAX_INTENTOS_LOGIN": "3"})
		refused, _ := fault.As(err)
		if !fault.Is(err, fault.ValidationFailed) || len(refused.Details) != 1 || refused.Details[0].Field != name || got != base {
			t.Errorf("%s=%s: %+v, %v", name, value, got, err)
		}
	}
}

func TestPolicySettingsCoverThePolicy(t *testing.T) {
	defaults := Overrides{}
	for _, setting := range PolicySettings() {
		defaults[setting.Name] = setting.Value
	}
	if got, err := (Policy{PermanentLock: true, RejectExtraLogins: true}).With(defaults); err != nil || got != from(t, nil).Policy {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestNoOverridesAllocateNothing(t *testing.T) {
	base := from(t, nil).Policy
	if n := testing.AllocsPerRun(10, func() { _, _ = base.With(nil) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
