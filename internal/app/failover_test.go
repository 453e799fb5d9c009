package app_test

import (
	"net/http"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
)

func TestAFencedPrimaryIsNeverBelieved(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	primary := dbtest.Cluster(t, pgcluster.Options{})
	_, err := migrate.Apply(ctx, dbtest.Open(t, config.Database{URL: primary.URL("postgres")}))
	apptest.Must(t, err)
	standby, err := primary.Standby(ctx, "second", pgcluster.Options{})
	apptest.Must(t, err)
	t.Cleanup(func() { apptest.Must(t, standby.Close()) })
	bouncer, err := primary.Bouncer(ctx, need.Need(t, "pgbouncer", "pgbouncer"), 8)
	apptest.Must(t, err)

	const issuer = "AUTH_PUBLIC_URL=https://auth.example.com"
	direct := apptest.Start(t, config.Database{URL: pgcluster.FailoverURL("postgres", primary, standby)}, issuer)
	pooled := apptest.Start(t, config.Database{URL: bouncer.URL("postgres")}, issuer, "AUTH_DATABASE_POOLER=true")
	ana := direct.Customer("ana@example.com")
	ended := pooled.NewSession(ana.Email)
	apptest.Eventually(t, "the standby to have both sessions", func() bool {
		sessions, _ := standby.Ask(ctx, "SELECT count(*) FROM sesion_usuario")
		return sessions == "2"
	})
	apptest.Must(t, standby.Promote(ctx))
	_, err = standby.Ask(ctx, "UPDATE sesion_usuario SET estado = 'REVOCADA' WHERE fecha_creacion = (SELECT max(fecha_creacion) FROM sesion_usuario)")
	apptest.Must(t, err)

	// Their connections have just been found good, and the fence closes none of them.
	for _, s := range []*apptest.Service{direct, pooled} {
		s.Get("/readyz").OK()
		s.As(ended.AccessToken).Get("/auth/validate").OK()
	}
	apptest.Must(t, primary.Fence(ctx))
	if got := direct.As(ended.AccessToken).Get("/auth/validate").Status; got != http.StatusUnauthorized && got != http.StatusServiceUnavailable {
		t.Errorf("a session that was ended on the new primary gets %d", got)
	}
	pooled.As(ended.AccessToken).Get("/auth/validate").Refused(503, fault.Unavailable)
	pooled.Get("/readyz").Expect(503)

	direct.Get("/readyz").OK()
	fresh := direct.NewSession(ana.Email)
	// The old primary has never heard of it, and a 401 would make the client discard it.
	pooled.Refresh(fresh.RefreshToken).Refused(503, fault.Unavailable)

	apptest.Must(t, bouncer.FailOver(standby))
	apptest.Eventually(t, "PgBouncer's instance to be ready", func() bool { return pooled.Get("/readyz").Status == http.StatusOK })
	for _, s := range []*apptest.Service{direct, pooled} {
		s.As(ended.AccessToken).Get("/auth/validate").Expect(401)
		s.As(ana.AccessToken).Get("/auth/validate").OK()
		s.As(fresh.AccessToken).Get("/auth/validate").OK()
	}
}
