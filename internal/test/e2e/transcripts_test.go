package e2e_test

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

// Each file in testdata is a session at a terminal. "exits N program args…" checks an exit code.
func TestTranscripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(e2e.Bare(t).Command("authctl").Path))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": func(script *testscript.TestScript, _ bool, args []string) {
			code := 0
			err := script.Exec(args[1], args[2:]...)
			if exit, failed := errors.AsType[*exec.ExitError](err); failed {
				code = exit.ExitCode()
			} else {
				script.Check(err)
			}
			if strconv.Itoa(code) != args[0] {
				script.Fatalf("exit code %d, want %s", code, args[0])
			}
		}},
	})
}

func TestAuthctlEndsTheSessionsOfARunningService(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		signUp(t, site, authd, ana)
		first, second := authd.NewSession(ana), authd.With("User-Agent", "\u009b2Jevil").NewSession(ana)
		if table := site.Ctl("sessions", ana).Stdout; strings.Count(table, "\n") != 3 || strings.Contains(table, "\u009b") {
			t.Errorf("sessions:\n%q", table)
		}
		apptest.Equal(t, "dry run", site.Ctl("revoke-sessions", "--all", "--dry-run").Stdout, "Would revoke 2 sessions\n")
		apptest.Equal(t, "exit code after a no", site.Run("n\n", "authctl", "revoke-sessions", "--all").Exit, 1)
		apptest.Equal(t, "employees", site.Ctl("revoke-sessions", "--type", "EMPLEADO", "--yes", "--json").Field("sesiones_revocadas"), "0")
		first.Get("/auth/me").OK()

		apptest.Equal(t, "after a yes", site.Run("y\n", "authctl", "revoke-sessions", "--type", "cliente").Stdout, "Revoked 2 sessions\n")
		first.Get("/auth/me").Refused(401, fault.SessionInvalid)
		second.Get("/auth/me").Refused(401, fault.SessionInvalid)
	})
}
