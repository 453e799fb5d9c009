package chaos

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
)

func TestFullDiskOnSQLite(t *testing.T) {
	if !isolated(t) {
		return
	}
	const size = 64 << 20
	disk := t.TempDir()
	apptest.Must(t, syscall.Mount("tmpfs", disk, "tmpfs", 0, fmt.Sprint("size=", size)))
	t.Cleanup(func() { apptest.Must(t, syscall.Unmount(disk, syscall.MNT_DETACH)) })
	w := newWorld(t, config.Database{File: filepath.Join(disk, "portero.db")}, nil)
	only, ballast := w.instances[0], filepath.Join(disk, "ballast")

	// The traffic first uses up the room that is left inside the files.
	fill := func() {
		if err := os.WriteFile(ballast, make([]byte, size), 0o600); !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("filling the disk: %v", err)
		}
		for _, c := range []call{probe, {route: "GET /readyz"}} {
			if !w.within(func() bool { return w.send(only, c, wrongPassword).status == http.StatusServiceUnavailable }) {
				w.object("%s never got 503 on a full disk", c.route)
			}
		}
	}
	free := func() { apptest.Must(t, os.Remove(ballast)) }
	w.suffer(shuffled(2,
		fault{"fill the disk", func() {
			fill()
			backup := filepath.Join(disk, "backup.db")
			result := w.site.Run("", "authctl", "backup", backup)
			if left, _ := filepath.Glob(backup + "*"); result.Exit != 1 || len(left) > 0 {
				w.object("a backup onto a full disk gave %+v and left %v", result, left)
			}
			free()
		}},
		fault{"fill the disk and kill -9", func() { fill(); w.kill(free, only) }},
	))
	_, verdict := dbtest.Query(t, w.db, "PRAGMA integrity_check")
	apptest.Equal(t, "the file's integrity", verdict[0][0], "ok")
}
