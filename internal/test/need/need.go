// Package need lets a test depend on a program that may not be installed.
package need

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// SkipLog names the variable that holds a file in which skips are noted, for `make test` to repeat at its end.
const SkipLog = "PORTERO_TEST_SKIP_LOG"

// Need returns the path of binary. If it is missing the test is skipped, or fails when CI=true.
func Need(tb testing.TB, binary, debianPackage string) string {
	tb.Helper()
	// Debian keeps servers in /usr/sbin, which is not on a plain user's PATH.
	for _, name := range []string{binary, "/usr/sbin/" + binary} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(tb, binary, debianPackage)
	return ""
}

// Missing is what Need does about a program that it cannot find.
func Missing(tb testing.TB, binary, debianPackage string) {
	tb.Helper()
	skip(tb, fmt.Sprintf("%s is not installed: apt-get install %s", binary, debianPackage))
}

// NodeModules returns the path of node, and is Need for what a folder's package.json names.
func NodeModules(tb testing.TB, folder string) string {
	tb.Helper()
	node := Need(tb, "node", "nodejs")
	if _, err := os.Stat(filepath.Join(folder, "node_modules")); err != nil {
		skip(tb, "npm's packages are not installed: scripts/install-node-modules")
	}
	return node
}

func skip(tb testing.TB, message string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("%s (with CI=true nothing may be skipped)", message)
	}
	if err := note(message); err != nil {
		tb.Errorf("note the skip: %v", err)
	}
	tb.Skip("SKIPPED: " + message)
}

func note(message string) error {
	path := os.Getenv(SkipLog)
	if path == "" {
		return nil
	}
	log, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600) //nolint:gosec // the developer's own setting
	if err != nil {
		return err
	}
	defer log.Close()
	_, err = fmt.Fprintln(log, message)
	return err
}
