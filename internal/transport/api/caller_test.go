package api_test

import (
	"net/http"
	"strings"
	"testing"
	"unicode"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/internal/test/tokentest"
)

func TestOnlyAGenuineAccessTokenGetsIn(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	key, private := tokentest.OwnKey(t)
	tokentest.Rotate(t, s.DB, s.Keyring, token.Rotation{Key: key, RevokeAll: true})
	user := s.Customer("ana@example.com")
	forged, genuine := tokentest.Spoil(t, user.AccessToken, private)
	s.As(genuine).Get("/auth/me").OK()
	forged["refresh token"] = user.RefreshToken
	for name, bearer := range forged {
		if strings.ContainsFunc(bearer, unicode.IsControl) {
			continue // HTTP cannot carry it
		}
		if answer := s.As(bearer).Get("/auth/me"); answer.Outcome() != "UNAUTHENTICATED" || answer.Status != 401 {
			t.Errorf("%s: got %d %s", name, answer.Status, answer.Body)
		}
	}
	s.With("Authorization", "Basic "+user.AccessToken).Get("/auth/me").Refused(401, fault.Unauthenticated)
	s.Get("/auth/me?access_token="+user.AccessToken).Refused(401, fault.Unauthenticated)
	apptest.Equal(t, "tokens in the log", s.Logs.Lines(user.AccessToken)+s.Logs.Lines(user.RefreshToken), "")
}

func TestAnOutageIsNeverA401(t *testing.T) {
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	cfg := config.Database{URL: cluster.URL("postgres"), MaxConns: 2}
	_, err := migrate.Apply(t.Context(), dbtest.Open(t, cfg))
	apptest.Must(t, err)
	s := apptest.Start(t, cfg)
	user := s.Customer("ana@example.com")
	browser := oidctest.SignedIn(s, user.Email)

	apptest.Must(t, cluster.Crash())
	for _, answer := range []apptest.Response{
		user.Get("/auth/me"), user.Get("/auth/validate"), s.Refresh(user.RefreshToken), s.Login(user.Email, apptest.Password), s.Get("/readyz"),
	} {
		apptest.Equal(t, "Retry-After", answer.Refused(503, fault.Unavailable).Header.Get("Retry-After"), "1")
	}
	browser.Open("/account").At("/account").Page.Expect(503)
	s.Do(http.MethodHead, "/healthz", nil).OK()
	s.Get("/.well-known/jwks.json").OK().Has("keys.#", "1")

	apptest.Must(t, cluster.Start(t.Context()))
	apptest.Eventually(t, "recovery", func() bool { return user.Get("/auth/me").Status == 200 })
	s.Refresh(user.RefreshToken).OK()
	browser.Open("/account").At("/account").Page.OK()
}
