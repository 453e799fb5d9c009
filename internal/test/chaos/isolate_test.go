package chaos

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/need"
)

// isolatedVariable tells a test binary that it runs in namespaces of its own, and where the built programs are.
const isolatedVariable = "PORTERO_TEST_ISOLATED"

// isolated runs a long test again in namespaces of its own, and is true only there. That copy has a
// loopback and nothing else, and no firewall rule, mount or process of its can touch the machine or outlive it.
func isolated(t *testing.T) bool {
	if os.Getenv(isolatedVariable) != "" {
		return true
	}
	if !*long {
		t.Skip("only in `make faults`")
	}
	temp, err := os.MkdirTemp("", "portero-isolated-")
	apptest.Must(t, err)
	defer os.RemoveAll(temp)
	apptest.Must(t, os.Chmod(temp, 0o777|os.ModeSticky)) // PostgreSQL may run as another user

	args := []string{"--net", "--mount-proc", "--pid", "--kill-child"}
	if os.Geteuid() != 0 {
		args = append(args, "--map-current-user", "--keep-caps")
	}
	// The shell stays, to reap the servers whose parents were killed.
	args = append(args, "sh", "-c", `"$0" link set lo up && "$@"; exit $?`, need.Need(t, "ip", "iproute2"),
		os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v", "-long", fmt.Sprint("-seed=", *seed))
	again := exec.CommandContext(t.Context(), need.Need(t, "unshare", "util-linux"), args...)
	again.Env = append(os.Environ(), "TMPDIR="+temp, isolatedVariable+"="+filepath.Dir(e2e.Bare(t).Command("authd").Path))
	again.Stdout, again.Stderr, again.SysProcAttr = os.Stdout, os.Stderr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	apptest.Must(t, again.Run())
	return false
}

func run(t *testing.T, program string, args ...string) {
	t.Helper()
	if output, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
}

// drop discards the packets that any of the nftables matches selects, until heal. It does so as they arrive, so that no sender is told.
func drop(t *testing.T, matches ...string) (heal func()) {
	nft := need.Need(t, "nft", "nftables")
	rules := "add table inet chaos; add chain inet chaos input { type filter hook input priority 0; }"
	for _, match := range matches {
		rules += "; add rule inet chaos input " + match + " drop"
	}
	run(t, nft, rules)
	return func() { run(t, nft, "delete table inet chaos") }
}

// ports matches what goes to or comes from a port, or a list such as "5432, 5433".
func ports[T int | string](list T) []string {
	return []string{fmt.Sprintf("tcp dport { %v }", list), fmt.Sprintf("tcp sport { %v }", list)}
}
