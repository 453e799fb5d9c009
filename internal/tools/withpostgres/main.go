// Command withpostgres runs a command beside a throwaway PostgreSQL, which the tests of all packages then share.
package main

import (
	"context"
	"errors"
	"log"
	"os"
	"os/exec"

	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: withpostgres COMMAND [ARGUMENT...]")
	}
	if err := run(context.Background(), os.Args[1], os.Args[2:]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, name string, args []string) error {
	cmd := exec.CommandContext(ctx, name, args...) //nolint:gosec // running the developer's command is the point
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if os.Getenv(dbtest.ServerVariable) != "" {
		return cmd.Run()
	}
	cluster, err := pgcluster.New(ctx, pgcluster.Options{Settings: map[string]string{"max_connections": "1000"}})
	if errors.Is(err, pgcluster.ErrNotInstalled) {
		return cmd.Run() // the tests report it
	}
	if err != nil {
		return err
	}
	cmd.Env = append(os.Environ(), dbtest.ServerVariable+"="+cluster.URL("postgres"))
	runErr := cmd.Run()
	return errors.Join(runErr, cluster.Close())
}
