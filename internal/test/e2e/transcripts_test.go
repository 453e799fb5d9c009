package e2e_test

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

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
