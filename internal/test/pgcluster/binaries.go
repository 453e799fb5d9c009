package pgcluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
)

// ErrNotInstalled means that PostgreSQL's server binaries were not found.
var ErrNotInstalled = errors.New("PostgreSQL is not installed: apt-get install postgresql")

// BinDir finds the folder of PostgreSQL's binaries: by PATH, or else Debian's newest.
func BinDir() (string, error) {
	if path, err := exec.LookPath("initdb"); err == nil {
		path, err = filepath.EvalSymlinks(path)
		return filepath.Dir(path), err
	}
	found, err := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if err != nil || len(found) == 0 {
		return "", ErrNotInstalled
	}
	newest := slices.MaxFunc(found, func(a, b string) int { return cmp.Compare(a, b) })
	return filepath.Dir(newest), nil
}

// serverUser is who runs the server when this process is root, which PostgreSQL refuses. Otherwise it is nil.
func serverUser() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		if account, err = user.Lookup("nobody"); err != nil {
			return nil, fmt.Errorf("find a user to run PostgreSQL: %w", err)
		}
	}
	uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
	gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
}

// Command prepares one of PostgreSQL's binaries, or any program given by its
// absolute path, to run as the server's user. Clients connect to this cluster by default.
func (c *Cluster) Command(ctx context.Context, binary string, args ...string) *exec.Cmd {
	if !filepath.IsAbs(binary) {
		binary = filepath.Join(c.binDir, binary)
	}
	cmd := exec.CommandContext(ctx, binary, args...) //nolint:gosec // development tooling; no argument comes from outside
	cmd.Dir = c.root
	cmd.Env = []string{
		"PATH=" + os.Getenv("PATH"), "LC_ALL=C", "PGHOST=127.0.0.1", "PGUSER=" + superuser, "PGPASSWORD=" + c.password,
	}
	if c.port != 0 { // initdb runs before there is one
		cmd.Env = append(cmd.Env, "PGPORT="+strconv.Itoa(c.port))
	}
	// In a group of its own, so that Ctrl-C reaches only this process, which then ends the rest in order.
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: c.user, Setpgid: true}
	return cmd
}

func (c *Cluster) run(ctx context.Context, binary string, args ...string) error {
	if output, err := c.Command(ctx, binary, args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", binary, err, output)
	}
	return nil
}

// WriteFile makes a file that the server's user can read and that goes away with the cluster. It returns its path.
func (c *Cluster) WriteFile(name, content string) (string, error) {
	path := filepath.Join(c.root, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		return "", err
	}
	return path, c.handOver(path)
}

func (c *Cluster) handOver(path string) error {
	if c.user == nil {
		return nil
	}
	return os.Chown(path, int(c.user.Uid), int(c.user.Gid))
}
