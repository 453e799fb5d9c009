package doctor_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/finding"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/outbox"
	"github.com/portero-auth/portero/internal/platform/secret"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/mailtest"
	"github.com/portero-auth/portero/internal/test/redistest"
	"github.com/portero-auth/portero/internal/usecase/doctor"
)

func TestSMTP(t *testing.T) {
	t.Parallel()
	server := mailtest.StartWith(t, mailtest.Options{
		Auth: map[string]func() sasl.Server{"PLAIN": func() sasl.Server {
			return sasl.NewPlainServer(func(_, _, password string) error {
				if password != "right" {
					return errors.New("refused " + password)
				}
				return nil
			})
		}},
		Refuse: func(to string) error {
			if to != "ana@example.com" {
				return &smtp.SMTPError{Code: 550, Message: "relaying denied"}
			}
			return nil
		},
	})
	site := stopped(t, dbtest.SQLite(t)).with("AUTH_SMTP_URL=smtp://shop:right@" + server.Addr())
	site.examine().broken(0).has("smtp", finding.OK, "")
	site.with("AUTH_MAIL_FROM=").examine().has("smtp", finding.Advice, "set AUTH_MAIL_FROM")
	site.with("AUTH_SMTP_URL=").examine().broken(0).has("smtp", finding.Advice, "no mail server")
	for options, mention := range map[string]string{
		"shop:hunter2@" + server.Addr(): "refused",
		server.Addr():                   "authenticate",
		"shop:hunter2@" + server.Addr() + "?starttls=required": "STARTTLS",
		e2e.FreeAddress(t): "connection refused",
	} {
		site.with("AUTH_SMTP_URL=smtp://"+options).examine().broken(1).has("smtp", finding.Broken, mention)
	}
	apptest.Equal(t, "mails sent unasked", len(server.All()), 0)

	site.options.TestMail = "ana@example.com"
	site.examine().has("test mail", finding.OK, "ana@example.com")
	apptest.Equal(t, "the subject", server.Wait(t, "ana@example.com", "").Subject, "Test mail - Portero")
	site.with("AUTH_SMTP_URL=").examine().has("smtp", finding.Broken, "no mail server")
	site.options.TestMail = "eva@example.com"
	site.examine().has("test mail", finding.Broken, "relaying denied")
}

// bearerLogin is a server's side of XOAUTH2. It refuses as a careless server would, by quoting the token.
type bearerLogin struct{}

func (bearerLogin) Next(response []byte) ([]byte, bool, error) {
	if string(response) == "user=shop\x01auth=Bearer for-mail\x01\x01" {
		return nil, true, nil
	}
	return nil, true, &smtp.SMTPError{Code: 535, Message: "refused " + strings.ReplaceAll(string(response), "\x01", " ")}
}

func TestSMTPWithOAuth(t *testing.T) {
	t.Parallel()
	server := mailtest.StartWith(t, mailtest.Options{Auth: map[string]func() sasl.Server{"XOAUTH2": func() sasl.Server { return bearerLogin{} }}})
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if given := r.FormValue("client_secret"); given != "right" {
			w.WriteHeader(http.StatusUnauthorized)
			_, _ = fmt.Fprintf(w, `{"error": "invalid_client", "error_description": "not %s"}`, given)
			return
		}
		_, _ = fmt.Fprintf(w, `{"token_type": "Bearer", "access_token": "for-%s"}`, r.FormValue("scope"))
	}))
	t.Cleanup(issuer.Close)
	site := stopped(t, dbtest.SQLite(t))
	site.options.TestMail = "ana@example.com"
	examine := func(password, options string) report {
		return site.with("AUTH_SMTP_URL=smtp://shop:" + password + "@" + server.Addr() + "?auth=xoauth2" + options).examine()
	}
	client := "&client_id=app&token_url=" + issuer.URL

	examine("right", client+"&scope=mail").broken(0).has("smtp", finding.OK, "").has("test mail", finding.OK, "")
	examine("for-mail", "").broken(0).has("smtp", finding.OK, "").has("test mail", finding.OK, "")
	examine("hunter2", client+"&scope=mail").broken(1).has("smtp", finding.Broken, "invalid_client").has("smtp", finding.Broken, "client secret")
	examine("right", client+"&scope=hunter2").broken(1).has("smtp", finding.Broken, "535").has("smtp", finding.Broken, "scope")
	examine("hunter2", "").broken(1).has("smtp", finding.Broken, "535").has("smtp", finding.Broken, "access token")
	issuer.Close()
	examine("hunter2", client).broken(1).has("smtp", finding.Broken, "get an OAuth token")
	apptest.Equal(t, "test mails", len(server.All()), 2)
}

func TestRedis(t *testing.T) {
	t.Parallel()
	server := redistest.New(t, "--user", "shop", "on", ">right", "~*", "+@all", "--user", "reader", "on", ">right", "~*", "+@connection", "+@read")
	as := func(credentials string) site {
		return stopped(t, dbtest.SQLite(t)).with("AUTH_REDIS_URL=redis://" + credentials + "@" + server.Addr())
	}
	as("shop:right").examine().has("redis", finding.OK, "it counts")
	server.Await("[]", "KEYS", "*")
	as("shop:hunter2").examine().broken(1).has("redis", finding.Broken, "WRONGPASS")
	as("reader:right").examine().broken(1).has("redis", finding.Broken, "refuses to count")
	server.Stop()
	as("shop:hunter2").examine().broken(1).has("redis", finding.Broken, "Redis is down")
}

func TestRedisCluster(t *testing.T) {
	t.Parallel()
	nodes, site := redistest.NewCluster(t), stopped(t, dbtest.SQLite(t))
	list := site.with("AUTH_REDIS_URL=" + nodes[0].URL() + "?addr=" + nodes[1].Addr())
	list.examine().broken(0).has("redis", finding.OK, "it counts")
	for _, node := range nodes {
		site.with("AUTH_REDIS_URL="+node.URL()).examine().broken(0).has("redis", finding.OK, "it counts")
		node.Await("[]", "KEYS", "*")
	}
	site.with("AUTH_REDIS_URL="+nodes[0].URL()+"/1").examine().broken(1).has("redis", finding.Broken, "cluster mode")

	// Whichever master fails, its share of the counters does.
	for _, node := range nodes {
		node.Await("OK", "ACL", "SETUSER", "default", "-@scripting")
		list.examine().broken(1).has("redis", finding.Broken, "NOPERM")
		node.Await("OK", "ACL", "SETUSER", "default", "+@scripting")
	}
	nodes[1].Await("OK", "CONFIG", "SET", "cluster-node-timeout", "600000") // so that the cluster does not give up first
	nodes[0].Stop()
	list.examine().broken(1).has("redis", finding.Broken, "Redis is down: dial tcp "+nodes[0].Addr())
}

func TestRedisSentinel(t *testing.T) {
	t.Parallel()
	sentinel, master, replica := redistest.NewSentinel(t)
	site := stopped(t, dbtest.SQLite(t))
	sound := sentinel.URL() + "?master_name=main"
	site.with("AUTH_REDIS_URL="+sound).examine().broken(0).has("redis", finding.OK, "it counts")
	for address, mention := range map[string]string{
		sentinel.URL():                            "add master_name",
		sentinel.URL() + "?master_name=other":     "knows no master",
		master.URL() + "?master_name=main":        "is no Sentinel",
		replica.URL():                             "READONLY",
		sound + "&username=shop&password=hunter2": "WRONGPASS",
		"redis://shop:hunter2@" + sentinel.Addr() + "?master_name=main": "WRONGPASS",
	} {
		site.with("AUTH_REDIS_URL="+address).examine().broken(1).has("redis", finding.Broken, mention)
	}
	replica.Stop()
	master.Stop()
	site.with("AUTH_REDIS_URL="+sound).examine().broken(1).has("redis", finding.Broken, "Redis is down: dial tcp "+master.Addr())
	sentinel.Stop()
	site.with("AUTH_REDIS_URL="+sound).examine().broken(1).has("redis", finding.Broken, sentinel.Addr())
}

func TestServersThatNeverAnswerEndWithTheDeadline(t *testing.T) {
	t.Parallel()
	silent, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	apptest.Must(t, err)
	defer silent.Close()
	address := silent.Addr().String()
	site := stopped(t, config.Database{File: filepath.Join(t.TempDir(), "absent.db")}).
		with("AUTH_ADDR="+address, "AUTH_SMTP_URL=smtp://"+address, "AUTH_REDIS_URL=redis://"+address)
	cfg, err := config.FromValues(site.values)
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	report{doctor.Examine(ctx, cfg, err, site.options), t}.
		has("smtp", finding.Broken, "").has("redis", finding.Broken, "").has("public url", finding.Advice, "does not answer")
}

func TestJobsThatNobodyWorks(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		db, site := dbtest.Open(t, cfg), stopped(t, cfg)
		box, err := secret.NewBox(key)
		apptest.Must(t, err)
		jobs, err := outbox.New(db, box, slog.New(slog.DiscardHandler))
		apptest.Must(t, err)
		apptest.Must(t, db.Tx(t.Context(), func(tx *database.Tx) error { return jobs.Enqueue(t.Context(), tx, outbox.Job{Kind: "mail"}) }))
		site.examine().broken(0).has("queue", finding.Advice, "no authd")
		execute(t, db, "UPDATE river_job SET scheduled_at = '2020-01-01 00:00:00'")
		site.examine().broken(1).has("queue", finding.Broken, "due for over 5 minutes (1)")
	})
}

func TestFailingJobsAndSubscribers(t *testing.T) {
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		subscriber := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusGone) }))
		t.Cleanup(subscriber.Close)
		site, s := running(t, cfg, "AUTH_WEBHOOK_URL="+subscriber.URL+"/hunter2", "AUTH_WEBHOOK_SECRET=whsec_"+strings.Repeat("abcd", 8))
		site.examine().has("webhooks", finding.OK, "is active")

		s.Mail.Stop()
		s.Register("ana@example.com").Expect(201)
		apptest.Must(t, s.Outbox.Drain(t.Context()))
		apptest.Must(t, s.Outbox.Stop(t.Context()))
		site.examine().has("webhooks", finding.Broken, "webhooks resume webhook-").
			has("jobs", finding.Advice, "1 failed in the queue webhook-").has("jobs", finding.Advice, "1 retrying in the queue mail")
		execute(t, s.DB, "UPDATE river_job SET attempt = 10 WHERE queue LIKE 'mail%'")
		site.examine().has("jobs", finding.Broken, "connection refused")
	})
}

func TestAShopThatCannotSync(t *testing.T) {
	t.Parallel()
	site, s := running(t, dbtest.SQLite(t), "AUTH_SYNC_URL=http://"+e2e.FreeAddress(t), "AUTH_SYNC_KEY=hunter2")
	if _, err := s.Sync.Run(t.Context(), apptest.Operator); err == nil {
		t.Fatal("a run with no centre succeeded")
	}
	site.examine().has("sync", finding.Advice, "authctl sync status")
}
