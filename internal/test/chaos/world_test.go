package chaos

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/webhooktest"
)

// world is an installation under test and its clients.
type world struct {
	ledger
	t          *testing.T
	site       *e2e.Installation
	subscriber *webhooktest.Subscriber
	instances  []*instance
	db         *database.DB
	transport  *http.Transport

	public, confidential *app
	// patience bounds every wait. A job whose process was killed is taken over in a little over a minute.
	patience time.Duration
}

// newWorld starts an instance for each list of settings, all at once.
func newWorld(t *testing.T, cfg config.Database, instances ...[]string) *world {
	w := &world{t: t, subscriber: webhooktest.Start(t), transport: &http.Transport{}, patience: 4 * time.Minute}
	w.outcomes = map[string]int{}
	w.site = e2e.Install(t, cfg, w.subscriber.Settings()...).With(
		"AUTH_PUBLIC_URL=https://auth.example.com", "AUTH_LOG_LEVEL=warn", "MAX_INTENTOS_LOGIN=1000000", "RATE_LIMIT_REFRESH_POR_HORA=100000",
		"RATE_LIMIT_SOLICITUDES_POR_MINUTO=100000")
	for _, settings := range instances {
		each := &instance{addr: e2e.FreeAddress(t), site: w.site.With(settings...)}
		each.process = each.site.Launch(each.addr)
		w.instances = append(w.instances, each)
	}
	for _, each := range w.instances {
		each.process.AwaitReady()
	}
	w.db = dbtest.Open(t, cfg)
	w.public, w.confidential = w.addApp("kiosk", "--public"), w.addApp("shop", "--grant", "authorization_code,refresh_token,client_credentials")
	t.Cleanup(func() {
		for _, each := range w.instances {
			if lines := each.process.Output.Lines("status=500"); lines != "" {
				t.Logf("%s logged:\n%s", each.addr, lines)
			}
		}
	})
	return w
}

// within reports whether something came to pass before patience ran out.
func (w *world) within(happened func() bool) bool {
	for deadline := time.Now().Add(w.patience); !happened(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

// awaitTraffic lets so many more acts be acknowledged, among them one that sends mail.
// Counting acts, not seconds, suits a machine of any speed.
func (w *world) awaitTraffic(acts int) {
	w.t.Helper()
	goal, mailed := len(w.of(kinds...))+acts, len(w.of(registered, changed))
	if !w.within(func() bool { return len(w.of(kinds...)) >= goal && len(w.of(registered, changed)) > mailed }) {
		w.t.Fatalf("the traffic has stalled: %v", w.misconduct)
	}
}

// kill is kill -9. The instances stay down during meanwhile, and are then started again.
func (w *world) kill(meanwhile func(), victims ...*instance) {
	for _, victim := range victims {
		victim.life.Add(1)
		victim.process.Kill()
	}
	meanwhile()
	for _, victim := range victims {
		victim.process = victim.site.Launch(victim.addr)
	}
	for _, victim := range victims {
		victim.process.AwaitReady()
		victim.life.Add(1)
	}
}

// probe is a login that needs the database's write path, and is refused when all is well.
var probe = login("nadie@example.com", apptest.Password)

// expectUnavailable holds that every instance now answers 503, to a good token too.
func (w *world) expectUnavailable() {
	logins := w.of(loggedIn)
	last := logins[len(logins)-1].session
	entries := w.of(authorized)
	inApp := entries[len(entries)-1].session
	unknown, _ := token.NewOpaque()
	var probes sync.WaitGroup
	for _, each := range w.instances {
		for _, c := range []call{probe, whoAmI(last), refresh(unknown), {route: "GET /readyz"}, userinfo(inApp), w.public.refresh(unknown), w.confidential.credentials()} {
			probes.Go(func() {
				if got := w.send(each, c); got.status != http.StatusServiceUnavailable {
					w.object("%s got %d, not 503, with the database down", c.route, got.status)
				}
			})
		}
	}
	probes.Wait()
}

// expectServing holds that no instance has noticed the loss of something that it can do without.
func (w *world) expectServing(without string) {
	for _, each := range w.instances {
		if got := w.send(each, probe, wrongPassword); got.field("error") != wrongPassword {
			w.object("a login got %d without %s", got.status, without)
		}
	}
}

// awaitRecovery waits for every instance to serve again. It restarts none.
func (w *world) awaitRecovery(from string) {
	for _, each := range w.instances {
		if !w.within(func() bool { return w.send(each, probe, wrongPassword).field("error") == wrongPassword }) {
			w.write(func() {
				w.unrecovered = append(w.unrecovered, fmt.Sprintf("%s does not serve after %s", each.addr, from))
			})
		}
	}
}

// fault breaks something and mends it.
type fault struct {
	name    string
	inflict func()
}

// suffer runs the faults under traffic, and then every check.
func (w *world) suffer(faults []fault) {
	w.t.Helper()
	stop := w.startTraffic()
	everyKind := func() bool {
		withNoApp := slices.ContainsFunc(w.of(refreshed), func(done act) bool { return done.session.app == nil })
		return withNoApp && !slices.ContainsFunc(kinds, func(k kind) bool { return len(w.of(k)) == 0 })
	}
	if !w.within(everyKind) {
		w.t.Fatalf("some kind of act never succeeds, with no fault yet: %v", w.misconduct)
	}
	for _, each := range faults {
		began := time.Now()
		each.inflict()
		mended := time.Now()
		w.awaitRecovery(each.name)
		w.t.Logf("%-44s lasted %4.1f s, all serving %4.1f s later", each.name, mended.Sub(began).Seconds(), time.Since(mended).Seconds())
		if len(w.unrecovered) > 0 {
			break
		}
		w.awaitTraffic(actsBetweenFaults())
	}
	stop()
	w.t.Log("\n" + w.summary())
	for _, each := range checks {
		if problems := each.run(w); len(problems) > 0 {
			w.t.Errorf("FAILED %s: %d problems, such as %q", each.name, len(problems), problems[:min(5, len(problems))])
		} else {
			w.t.Logf("held: %s", each.name)
		}
	}
}
