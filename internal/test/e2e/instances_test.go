package e2e_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/guard"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/internal/test/redistest"
)

const (
	// publicURL is what the instances share as their issuer. Nothing connects to it.
	publicURL = "https://auth.example.com"
	feedKey   = "a feed key for these tests and no others"
	jwksPath  = "/.well-known/jwks.json"
)

// startTogether launches instances at once, and then waits for them all.
func startTogether(t *testing.T, site *e2e.Installation, count int) []*e2e.Process {
	t.Helper()
	instances := make([]*e2e.Process, count)
	for i := range instances {
		instances[i] = site.With("AUTH_PUBLIC_URL="+publicURL, "AUTH_FEED_KEYS="+feedKey).Launch(e2e.FreeAddress(t))
	}
	for _, instance := range instances {
		instance.AwaitReady()
	}
	return instances
}

func guardOf(t *testing.T, authd *e2e.Process) *guard.Guard {
	t.Helper()
	verifier, err := guard.New(guard.Config{URL: publicURL, InternalURL: authd.URL, FeedKey: feedKey, Logger: slog.New(slog.DiscardHandler)})
	apptest.Must(t, err)
	t.Cleanup(verifier.Close)
	apptest.Eventually(t, "guard to be ready", func() bool { return verifier.Ready() == nil })
	return verifier
}

func accepts(t *testing.T, verifier *guard.Guard, token string) bool {
	_, err := verifier.Verify(t.Context(), token)
	return err == nil
}

func TestThreeInstancesStartAtOnceOnAnEmptyDatabase(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"direct", "pgbouncer"} {
		t.Run(way, func(t *testing.T) {
			cluster := dbtest.Cluster(t, pgcluster.Options{})
			direct := config.Database{URL: cluster.URL("postgres"), MaxConns: 2}
			site := e2e.Install(t, direct)
			if way == "pgbouncer" {
				bouncer, err := cluster.Bouncer(t.Context(), need.Need(t, "pgbouncer", "pgbouncer"), 3)
				apptest.Must(t, err)
				site = site.With("AUTH_DATABASE_URL="+bouncer.URL("postgres"), "AUTH_DATABASE_POOLER=true")
			}
			instances := startTogether(t, site, 3)
			signUp(t, site, instances[0], ana)
			user, keys := instances[1].NewSession(ana), instances[0].Get(jwksPath).OK().Has("keys.#", "1")
			for _, instance := range instances {
				instance.Get(jwksPath).OK().Has("keys", keys.Field("keys"))
				instance.As(user.AccessToken).Get("/auth/me").OK()
			}
			apptest.Equal(t, "winners of one refresh token", apptest.Race(6, func(i int) apptest.Response {
				return instances[i%3].Refresh(user.RefreshToken)
			})["200"], 1)

			db := dbtest.Open(t, direct)
			_, rows := dbtest.Query(t, db, "SELECT 1 FROM log_autenticacion_default")
			apptest.Equal(t, "log rows with no partition", len(rows), 0)
			periodic := site.Ctl("jobs", "list", "--json").Field("periodic.#")
			apptest.Eventually(t, "every periodic job to run", func() bool {
				_, rows = dbtest.Query(t, db, "SELECT count(DISTINCT args->>'label'), count(*) - count(DISTINCT args) FROM river_job WHERE kind = 'task' AND state = 'completed'")
				return rows[0][0] == periodic
			})
			apptest.Equal(t, "jobs that ran twice in a period", rows[0][1], "0")
		})
	}
}

func TestInstancesShareCountersThroughRedis(t *testing.T) {
	t.Parallel()
	cfg, redis := dbtest.Postgres(t), redistest.New(t)
	instances := startTogether(t, e2e.Install(t, cfg, "AUTH_REDIS_URL="+redis.URL(), "RATE_LIMIT_LOGIN_POR_MINUTO=4"), 2)
	exhaust := func() {
		t.Helper()
		for i := range 4 {
			instances[i%2].Login(ana, apptest.Password).Refused(401, fault.InvalidCredentials)
		}
		for _, instance := range instances {
			instance.Login(ana, apptest.Password).Refused(429, fault.RateLimitExceeded)
		}
	}
	db := dbtest.Open(t, cfg)
	exhaust()
	apptest.Equal(t, "counters in the database", db.LimiteTasa.Query().CountX(t.Context()), 0)
	redis.Stop()
	instances[0].Login(ana, apptest.Password)
	apptest.Eventually(t, "the database to take over", func() bool {
		instances[1].Login(ana, apptest.Password)
		return db.LimiteTasa.Query().ExistX(t.Context())
	})
}

func kidOf(token string) string {
	header, _ := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[0])
	return apptest.Field(header, "kid")
}

func TestKeyRotationFailsNoRequest(t *testing.T) {
	t.Parallel()
	cfg := dbtest.Postgres(t)
	site := e2e.Install(t, cfg, "RATE_LIMIT_REFRESH_POR_HORA=100000")
	instances := startTogether(t, site, 2)
	signUp(t, site, instances[0], ana)
	user, verifier, db := instances[0].NewSession(ana), guardOf(t, instances[1]), dbtest.Open(t, cfg)

	// The rotation goes on beside the traffic. Its wait before the new key signs is cut short in the database.
	var added atomic.Value
	go func() {
		kid := site.Run("", "authctl", "keys", "rotate", "--json").Field("kid")
		err := db.Tx(t.Context(), func(tx *database.Tx) error {
			return tx.ClaveFirma.UpdateOneID(kid).SetFirmaDesde(time.Now().Add(2 * time.Second)).Exec(t.Context())
		})
		if err != nil {
			t.Error(err)
		}
		added.Store(kid)
	}()
	refreshToken, signedAnew := user.RefreshToken, 0
	apptest.Eventually(t, "both instances to sign with the new key", func() bool {
		for _, signer := range instances {
			tokens := signer.Refresh(refreshToken).OK()
			refreshToken = tokens.Field("refresh_token")
			for _, token := range []string{tokens.Field("access_token"), user.AccessToken} {
				instances[0].As(token).Get("/auth/validate").OK()
				instances[1].As(token).Get("/auth/validate").OK()
				apptest.Equal(t, "guard accepts", accepts(t, verifier, token), true)
			}
			if signedAnew++; kidOf(tokens.Field("access_token")) != added.Load() {
				signedAnew = 0
			}
		}
		return signedAnew >= 4
	})
	listed := site.Ctl("keys", "list", "--json")
	apptest.Equal(t, "states", listed.Field("0.state")+" "+listed.Field("1.state"), "signing retiring")

	// After a leak, with the operator's own key.
	own, err := rsa.GenerateKey(rand.Reader, 2048)
	apptest.Must(t, err)
	pemFile := writePEM(t, "RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(own))
	apptest.Equal(t, "exit code with no confirmation", site.Run("", "authctl", "keys", "rotate", "--revoke").Exit, 1)
	apptest.Equal(t, "keys revoked", site.Ctl("keys", "rotate", "--revoke", "--pem", pemFile, "--yes", "--json").Field("revoked.#"), "2")
	for _, instance := range instances {
		apptest.Eventually(t, "the leaked key to be refused", func() bool { return instance.As(user.AccessToken).Get("/auth/me").Status == 401 })
		instance.Get(jwksPath).Has("keys.#", "1").Has("keys.0.n", base64.RawURLEncoding.EncodeToString(own.N.Bytes()))
	}
	apptest.Eventually(t, "guard to refuse the leaked key", func() bool { return !accepts(t, verifier, user.AccessToken) })
	apptest.Equal(t, "guard accepts a fresh token", accepts(t, verifier, instances[0].Refresh(refreshToken).OK().Field("access_token")), true)
	apptest.Equal(t, "audit rows", strings.Count(dbtest.Dump(t, cfg), `"keys.r`), 4)
}

func writePEM(t *testing.T, kind string, der []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.pem")
	apptest.Must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	return path
}

func TestWhatAuthctlEndsReachesGuard(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		site := e2e.Install(t, cfg)
		authd := startTogether(t, site, 1)[0]
		signUp(t, site, authd, ana)
		verifier := guardOf(t, authd)
		for _, command := range [][]string{{"revoke-sessions", "--all"}, {"block", ana}, {"accounts", "erase", ana}} {
			site.Ctl("unlock", ana)
			user := authd.NewSession(ana)
			apptest.Equal(t, "guard accepts", accepts(t, verifier, user.AccessToken), true)
			site.Ctl(append(command, "--yes")...)
			apptest.Eventually(t, command[0]+" to reach guard", func() bool { return !accepts(t, verifier, user.AccessToken) })
			apptest.Must(t, verifier.Ready())
		}
	})
}
