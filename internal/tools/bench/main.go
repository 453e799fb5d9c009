// Command bench measures the built authd on SQLite and on PostgreSQL, beside the
// floors of this machine and, if one is given, a running Supabase Auth. All its
// traffic goes to loopback, and every phase ends by itself.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

type options struct {
	authd    string
	targets  []string
	work     []string
	duration time.Duration
	runs     int
	accounts int
	peer     peerOptions
}

func main() {
	var o options
	flag.StringVar(&o.authd, "authd", "bin/authd", "the program to measure")
	targets := flag.String("on", "sqlite,postgres", "the databases to run it on")
	work := flag.String("work", "me,refresh,login,rush,overload,apps,flood", "what to measure: me, refresh, login, rush, overload, apps, flood, scale")
	flag.DurationVar(&o.duration, "duration", 10*time.Second, "the length of one run")
	flag.IntVar(&o.runs, "runs", 3, "how many runs to take the median of")
	flag.IntVar(&o.accounts, "accounts", 1_000_000, "the larger size of scale, with five sessions each; the smaller is a tenth")
	flag.StringVar(&o.peer.url, "supabase", "", "the loopback URL of a running Supabase Auth; its JWT secret goes in SUPABASE_JWT_SECRET")
	flag.IntVar(&o.peer.pid, "supabase-pid", 0, "its process, for CPU and memory")
	flag.IntVar(&o.peer.databasePID, "supabase-db-pid", 0, "its PostgreSQL's main process, for CPU")
	flag.Parse()
	o.targets, o.work = strings.FieldsFunc(*targets, isComma), strings.FieldsFunc(*work, isComma)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, o)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func isComma(r rune) bool { return r == ',' }

func run(ctx context.Context, o options) error {
	if o.runs < 1 || o.runs > 20 || o.duration < time.Second || o.duration > time.Minute {
		return errors.New("-runs must be 1 to 20, and -duration 1s to 1m")
	}
	floors, err := measureFloors()
	if err != nil {
		return err
	}
	floors.print()
	var peer *suite
	if o.peer.url != "" {
		peer = &suite{options: o, floors: floors}
		if peer.target, err = connectSupabase(o.peer, floors.hash); err != nil {
			return err
		}
		if err := peer.run(ctx); err != nil {
			return err
		}
	}
	for _, dialect := range o.targets {
		if err := measurePortero(ctx, o, floors, dialect, peer); err != nil {
			return fmt.Errorf("%s: %w", dialect, err)
		}
	}
	return nil
}

func measurePortero(ctx context.Context, o options, floors floors, dialect string, peer *suite) (err error) {
	service, err := startPortero(ctx, o.authd, dialect, floors.hash)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, service.close()) }()

	measured := &suite{options: o, floors: floors, target: service.target()}
	if err = measured.run(ctx); err == nil && dialect == "postgres" && peer != nil {
		err = measured.besidePeer(ctx, peer)
	}
	if err == nil && slices.Contains(o.work, "apps") {
		err = measured.apps(ctx, service)
	}
	if err == nil && dialect == "postgres" && slices.Contains(o.work, "scale") {
		err = measured.scale(ctx, service)
	}
	if err == nil && slices.Contains(o.work, "flood") {
		err = measured.floods(ctx, service)
	}
	return err
}
