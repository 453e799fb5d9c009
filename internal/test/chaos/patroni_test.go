package chaos

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

type managed struct {
	*pgcluster.Patroni
	t *testing.T
}

// await waits until a member other than except has a role.
func (c managed) await(role string, except *pgcluster.Member) *pgcluster.Member {
	c.t.Helper()
	for deadline := time.Now().Add(4 * time.Minute); time.Now().Before(deadline); time.Sleep(200 * time.Millisecond) {
		for _, member := range c.Members {
			if member != except && member.Is(c.t.Context(), role) {
				return member
			}
		}
	}
	for _, member := range c.Members {
		log, _ := os.ReadFile(member.LogFile())
		c.t.Logf("%s logged:\n%s", member.Name, log[max(0, len(log)-3000):])
	}
	c.t.Fatalf("Patroni has no %s", role)
	return nil
}

// whole waits for a primary with both its standbys, and returns it and the synchronous one.
func (c managed) whole() (primary, next *pgcluster.Member) {
	c.t.Helper()
	primary, next = c.await("primary", nil), c.await("synchronous", nil)
	c.await("replica", next)
	return primary, next
}

func TestPatroni(t *testing.T) {
	if !isolated(t) {
		return
	}
	ctx := t.Context()
	patroni, err := pgcluster.NewPatroni(ctx, need.Need(t, "patroni", "patroni"), need.Need(t, "etcd", "etcd-server"))
	apptest.Must(t, err)
	t.Cleanup(func() { apptest.Must(t, patroni.Close()) })
	cluster := managed{patroni, t}
	cluster.whole()

	var servers []*pgcluster.Cluster
	for _, member := range cluster.Members {
		servers = append(servers, member.Cluster)
	}
	url := pgcluster.FailoverURL("postgres", servers...)
	slices.Reverse(servers)
	reversed := "AUTH_DATABASE_URL=" + pgcluster.FailoverURL("postgres", servers...) + "&target_session_attrs=read-write"
	w := newWorld(t, config.Database{URL: url, MaxConns: 2}, nil, []string{reversed})

	// The old primary is away until every instance serves from the new one.
	replace := func(name string, takeAway func(primary *pgcluster.Member) (giveBack func())) fault {
		return fault{name, func() {
			primary, _ := cluster.whole()
			giveBack := takeAway(primary)
			cluster.await("primary", primary)
			promoted := time.Now()
			w.awaitRecovery(name)
			t.Logf("all serving %.1f s after the promotion", time.Since(promoted).Seconds())
			w.awaitTraffic(actsBetweenFaults())
			giveBack()
		}}
	}
	w.suffer(shuffled(1,
		replace("switchover", func(primary *pgcluster.Member) func() {
			apptest.Must(t, primary.SwitchOver(ctx, cluster.await("synchronous", nil)))
			return func() {}
		}),
		replace("failover: the primary dies", func(primary *pgcluster.Member) func() {
			apptest.Must(t, primary.Die(ctx))
			w.expectUnavailable()
			return func() { apptest.Must(t, primary.Join(ctx)) }
		}),
		// Patroni makes it read-only, and the instances can still reach it.
		replace("fence: the primary loses etcd", func(primary *pgcluster.Member) func() { return drop(t, ports(primary.EtcdPort)...) }),
	))
}
