package e2e_test

import (
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

// faultyLink stands between a shop and its centre.
type faultyLink struct {
	url string
	cut atomic.Bool
	// sabotage runs once, during the next exchange that carries something. Its answer is then lost.
	sabotage atomic.Pointer[func()]
}

func newFaultyLink(t *testing.T, centre string) *faultyLink {
	link := &faultyLink{}
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: centre})
	proxy.ErrorHandler = func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) }
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if link.cut.Load() {
			panic(http.ErrAbortHandler)
		}
		if r.URL.Path == usersync.ExchangePath && r.ContentLength > 500 {
			if sabotage := link.sabotage.Swap(nil); sabotage != nil {
				done := make(chan struct{})
				go func() { (*sabotage)(); close(done) }()
				defer func() { <-done; panic(http.ErrAbortHandler) }()
				w = httptest.NewRecorder()
			}
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	link.url = server.URL
	return link
}

// loggedIDs are the log rows that both sides must have.
func (s syncSide) loggedIDs(t *testing.T) []uuid.UUID {
	ids, err := s.DB.LogSincronizacionUsuario.Query().Where(synclog.EstadoNEQ(synclog.EstadoPendiente)).Order(synclog.ByID()).IDs(t.Context())
	apptest.Must(t, err)
	return ids
}

func TestAShopAndItsCentreConverge(t *testing.T) {
	t.Parallel()
	centre := e2e.Install(t, dbtest.Postgres(t))
	central := centre.Serve()
	link := newFaultyLink(t, central.Addr)
	key := centre.Ctl("sync", "issue-key", "--tenant", "principal", "--json").Field("key")
	shop := e2e.Install(t, dbtest.SQLite(t), "AUTH_SYNC_URL="+link.url, "AUTH_SYNC_KEY="+key, "AUTH_SYNC_INTERVAL=20s")
	local := shop.Serve()
	signUp(t, shop, local, ana)

	edits := &randomEdits{t: t, random: rand.New(rand.NewPCG(1, 2)), sides: [2]syncSide{openSyncSide(t, centre, ""), openSyncSide(t, shop, "")}}
	edit := func(steps int) {
		for range steps {
			edits.step()
		}
	}
	edit(150)
	shop.Ctl("sync", "run")

	for round, victim := range []**e2e.Process{nil, &central, &local, &central, &local} {
		link.cut.Store(true)
		edit(100)
		apptest.Equal(t, "exit code with the link cut", shop.Run("", "authctl", "sync", "run").Exit, 1)
		local.NewSession(ana)

		struck, delay := make(chan struct{}), time.Duration(edits.random.IntN(150))*time.Millisecond
		link.sabotage.Store(new(func() {
			defer close(struck)
			if time.Sleep(delay); victim != nil {
				(*victim).Kill()
			}
		}))
		link.cut.Store(false)
		edit(20)
		select {
		case <-struck:
		case <-time.After(time.Minute):
			t.Fatalf("the shop did not come back to the link:\n%s", local.Output.Lines("sync"))
		}
		edit(20)
		if victim != nil {
			*victim = map[**e2e.Process]*e2e.Installation{&central: centre, &local: shop}[victim].Launch((*victim).Addr)
			(*victim).AwaitReady()
		}
		if round%2 == 0 { // otherwise the next cut finds the work half done
			shop.Ctl("sync", "run")
		}
	}

	atCentre, atShop := edits.sides[0], edits.sides[1]
	apptest.Eventually(t, "authd to bring the two sides together", func() bool {
		time.Sleep(200 * time.Millisecond)
		return maps.Equal(atCentre.people(t), atShop.people(t)) && slices.Equal(atCentre.loggedIDs(t), atShop.loggedIDs(t))
	})
	shop.Ctl("sync", "run")
	logged := len(atCentre.loggedIDs(t))
	apptest.Equal(t, "one more run", shop.Ctl("sync", "run").Stdout, "Sent 0 accounts and received 0\n")
	apptest.Equal(t, "log rows after it", len(atCentre.loggedIDs(t)), logged)
	apptest.Equal(t, "failed runs", shop.Ctl("sync", "status", "--json").Field("enlace.fallos_consecutivos"), "0")
	edits.judge(atCentre.people(t))
	edits.judge(atShop.people(t))
	t.Logf("%d steps on %d people left %d log rows", edits.made, len(edits.people), logged)
	expectSyncReports(t, centre, central, atCentre)
	expectSyncReports(t, shop, local, atShop)
}
