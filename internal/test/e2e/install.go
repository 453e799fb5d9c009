// Package e2e drives the built authd and authctl, as an operator and their apps would.
package e2e

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/mailtest"
)

var binaries string

// Main builds the programs, runs a package's tests and returns their exit code.
func Main(m *testing.M) int {
	dir, err := os.MkdirTemp("", "portero-bin")
	if err == nil {
		defer func() { _ = os.RemoveAll(dir) }()
		err = errors.Join(build("authd", dir), build("authctl", dir))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	binaries = dir
	return m.Run()
}

// Use makes the tests run programs that were built elsewhere, in place of Main.
func Use(dir string) { binaries = dir }

// build puts a program in dir. Unlike go build, go run keeps what it links in the cache, so three suites do not each link it.
func build(program, dir string) error {
	copying := exec.CommandContext(context.Background(), "go", "run", "-exec", "cp", "github.com/portero-auth/portero/cmd/"+program, dir) //nolint:gosec // our own folder
	if output, err := copying.CombinedOutput(); err != nil {
		return fmt.Errorf("build %s: %w\n%s", program, err, output)
	}
	return nil
}

// Installation is a database, a mail server and the settings that the programs run with.
type Installation struct {
	Settings map[string]string
	Mail     *mailtest.Server

	t   testing.TB
	dir string
}

// Install prepares an installation with the test defaults. Settings are written NAME=VALUE.
func Install(tb testing.TB, database config.Database, settings ...string) *Installation {
	server := mailtest.Start(tb)
	return &Installation{
		Settings: apptest.Override(apptest.Defaults(tb, database, server.URL()), settings...), Mail: server, t: tb, dir: tb.TempDir(),
	}
}

// Bare is an installation with no settings at all, in an empty folder.
func Bare(tb testing.TB) *Installation {
	return &Installation{Settings: map[string]string{}, t: tb, dir: tb.TempDir()}
}

// With is the same installation as seen by a process with other settings, written NAME=VALUE.
func (i *Installation) With(settings ...string) *Installation {
	variant := *i
	variant.Settings = apptest.Override(i.Settings, settings...)
	return &variant
}

// Command prepares "authd" or "authctl" with the installation's settings and nothing else in its environment.
func (i *Installation) Command(program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(context.Background(), filepath.Join(binaries, program), args...) //nolint:gosec // the test's own program
	command.Dir, command.Env = i.dir, []string{"TZ=America/Lima"}
	for name, value := range i.Settings {
		command.Env = append(command.Env, name+"="+value)
	}
	return command
}

// Result is how a program ended.
type Result struct {
	Stdout, Stderr string
	Exit           int
}

// Field reads the output of --json. See apptest.Field.
func (r Result) Field(path string) string { return apptest.Field([]byte(r.Stdout), path) }

// Run runs a program to its end.
func (i *Installation) Run(stdin, program string, args ...string) Result {
	i.t.Helper()
	var stdout, stderr bytes.Buffer
	command := i.Command(program, args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		i.t.Fatal(err)
	}
	return Result{Stdout: stdout.String(), Stderr: stderr.String(), Exit: command.ProcessState.ExitCode()}
}

// Ctl runs authctl, and fails the test unless it succeeds.
func (i *Installation) Ctl(args ...string) Result {
	i.t.Helper()
	result := i.Run("", "authctl", args...)
	if result.Exit != 0 {
		i.t.Fatalf("authctl %s: exit %d: %s", strings.Join(args, " "), result.Exit, result.Stderr)
	}
	return result
}
