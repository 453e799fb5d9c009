package pgcluster_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func ask(t *testing.T, cluster *pgcluster.Cluster, query string) string {
	t.Helper()
	value, err := cluster.Ask(t.Context(), query)
	must(t, err)
	return value
}

func TestStandbyTakesOver(t *testing.T) {
	t.Parallel()
	primary := dbtest.Cluster(t, pgcluster.Options{Settings: map[string]string{"synchronous_standby_names": "second"}})
	pid := primary.PID()
	must(t, primary.Restart(t.Context()))
	if primary.PID() == pid || ask(t, primary, "SHOW fsync") != "off" {
		t.Error("want a new server without fsync")
	}
	standby, err := primary.Standby(t.Context(), "second", pgcluster.Options{Fsync: true})
	must(t, err)
	defer func() { must(t, standby.Close()) }()

	ask(t, primary, "CREATE TABLE kept AS SELECT 7 AS n")
	must(t, primary.Crash())
	must(t, standby.Promote(t.Context()))
	if got := ask(t, standby, "SELECT concat_ws('|', n, pg_is_in_recovery(), current_setting('fsync')) FROM kept"); got != "7|f|on" {
		t.Errorf("the standby says %s", got)
	}
}

func TestServerEndsWithAKilledOwner(t *testing.T) {
	const ownerVariable = "PORTERO_TEST_CLUSTER_OWNER"
	if os.Getenv(ownerVariable) != "" {
		cluster := dbtest.Cluster(t, pgcluster.Options{})
		fmt.Println(cluster.DataDir(), cluster.URL("postgres"))
		_, err := io.Copy(io.Discard, os.Stdin)
		must(t, err)
		return
	}
	t.Parallel()
	if _, err := pgcluster.BinDir(); err != nil {
		need.Missing(t, "PostgreSQL", "postgresql")
	}
	owner := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	owner.Env = append(os.Environ(), ownerVariable+"=1")
	_, err := owner.StdinPipe()
	must(t, err)
	output, err := owner.StdoutPipe()
	must(t, err)
	must(t, owner.Start())
	var dataDir, url string
	_, err = fmt.Fscan(output, &dataDir, &url)
	must(t, err)
	conn, err := pgconn.Connect(t.Context(), url)
	must(t, err)
	defer conn.Close(t.Context())

	must(t, owner.Process.Kill())
	_ = owner.Wait() // reports the kill
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(dataDir); errors.Is(err, fs.ErrNotExist) {
			break
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s is still there", dataDir)
		}
	}
	if conn.Ping(t.Context()) == nil {
		t.Error("the server still answers")
	}
}
