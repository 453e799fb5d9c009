package config

import (
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"
)

func TestSimultaneousStartsShareOneGeneratedKey(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "data")
	starts := make([]*Config, 16)
	for i := range starts {
		starts[i] = from(t, values{"AUTH_DATA_DIR": dir})
	}
	var running sync.WaitGroup
	for _, c := range starts {
		running.Go(func() {
			if err := c.EnsureDataDir(); err != nil {
				t.Error(err)
			}
		})
	}
	running.Wait()
	for _, c := range starts {
		if c.Secret.Key != starts[0].Secret.Key || len(c.Secret.Key) < minKeyLength {
			t.Fatalf("keys %q and %q", c.Secret.Key, starts[0].Secret.Key)
		}
	}
	if files, err := os.ReadDir(dir); err != nil || len(files) != 1 {
		t.Errorf("left behind: %v, %v", files, err)
	}
	for path, mode := range map[string]os.FileMode{dir: 0o700, filepath.Join(dir, keyFile): 0o600} {
		if info, err := os.Stat(path); err != nil || (info.Mode().Perm() != mode && runtime.GOOS != "windows") {
			t.Errorf("%s: %v, %v", path, info, err)
		}
	}
}

func TestDamagedKeyIsNotReplaced(t *testing.T) {
	dir := filepath.Dir(write(t, keyFile, "cut"))
	wantComplaints(t, from(t, values{"AUTH_DATA_DIR": dir}).EnsureDataDir(), keyFile+" must have 32")

	c := from(t, values{"AUTH_DATA_DIR": dir, "AUTH_SECRET_KEY": longValue})
	if err := c.EnsureDataDir(); err != nil || c.Secret.Key != longValue {
		t.Errorf("a given key must win: %q, %v", c.Secret.Key, err)
	}
}

func TestProductionOnPostgresNeedsNoDisk(t *testing.T) {
	given := production()
	given["AUTH_DATA_DIR"] = filepath.Join(write(t, "file", ""), "impossible")
	wantComplaints(t, from(t, given).EnsureDataDir(), "AUTH_DATA_DIR")
	given["AUTH_DATABASE_URL"] = "postgres://db.example.com/portero"
	if err := from(t, given).EnsureDataDir(); err != nil {
		t.Error(err)
	}
}
