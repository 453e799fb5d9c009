package chaos

import (
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

// Left to itself TCP notices none of these within the world's patience.
func TestSilentNetwork(t *testing.T) {
	if !isolated(t) {
		return
	}
	ctx := t.Context()
	const sideDoor = "127.0.0.2"
	primary := dbtest.Cluster(t, pgcluster.Options{Fsync: true, Settings: map[string]string{
		"synchronous_standby_names": "second", "listen_addresses": "127.0.0.1," + sideDoor,
	}})
	standby, err := primary.Standby(ctx, "second", pgcluster.Options{Fsync: true})
	apptest.Must(t, err)
	t.Cleanup(func() { apptest.Must(t, standby.Close()) })
	bouncer, err := primary.Bouncer(ctx, need.Need(t, "pgbouncer", "pgbouncer"), 8)
	apptest.Must(t, err)
	// PgBouncer's sessions get the manual's time-outs from the server.
	for _, setting := range []string{"tcp_keepalives_idle = 4", "tcp_keepalives_interval = 2", "tcp_keepalives_count = 3", "tcp_user_timeout = 10000"} {
		_, err := primary.Ask(ctx, "ALTER DATABASE postgres SET "+setting)
		apptest.Must(t, err)
	}
	pooled := []string{"AUTH_DATABASE_URL=" + bouncer.URL("postgres"), "AUTH_DATABASE_POOLER=true"}
	w := newWorld(t, config.Database{URL: pgcluster.FailoverURL("postgres", primary, standby), MaxConns: 2}, nil, nil, pooled)
	w.patience = 2 * time.Minute

	faults := shuffled(1,
		fault{"drop the database's packets", func() {
			defer drop(t, ports(primary.Port())...)()
			w.expectUnavailable()
			w.expectUnavailable()
		}},
		// As when a firewall forgets them: new connections work.
		fault{"drop the packets of the open connections", func() {
			open, err := primary.Ask(ctx, `SELECT string_agg(client_port::text, ', ') FROM pg_stat_activity
				WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`)
			apptest.Must(t, err)
			defer drop(t, ports(open)...)()
			w.awaitRecovery("the loss of its connections")
			w.awaitTraffic(actsBetweenFaults())
		}},
		fault{"lose a process that holds a lock", func() {
			// It starts from the system's time-outs, as on a server that nobody has tuned.
			untuned := "&tcp_keepalives_idle=0&tcp_keepalives_interval=0&tcp_keepalives_count=0&tcp_user_timeout=0"
			lost := dbtest.Open(t, config.Database{URL: strings.Replace(primary.URL("postgres"), "127.0.0.1", sideDoor, 1) + untuned})
			holding, err := lost.Writer().BeginTx(ctx, nil)
			apptest.Must(t, err)
			_, err = holding.ExecContext(ctx, "LOCK log_autenticacion IN SHARE MODE")
			apptest.Must(t, err)
			defer drop(t, "ip daddr "+sideDoor, "ip saddr "+sideDoor)()
			// With no deadline of its own, as background work may have none.
			committed := make(chan error, 1)
			go func() { committed <- holding.Commit() }()
			w.awaitRecovery("the loss of a lock's holder")
			if !w.within(func() bool { return len(committed) > 0 }) || <-committed == nil {
				w.object("a commit that never arrived did not fail")
			}
		}},
	)
	w.suffer(append(faults, fault{"lose the primary and promote its standby", func() {
		drop(t, ports(primary.Port())...)
		w.expectUnavailable()
		apptest.Must(t, standby.Promote(ctx))
		apptest.Must(t, bouncer.FailOver(standby))
	}}))
}
