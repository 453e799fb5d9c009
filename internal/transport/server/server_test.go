package server_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/transport/server"
)

// serve runs the middleware in front of a few routes, and returns a client, the log and a way to stop.
func serve(t *testing.T, slow <-chan struct{}, settings map[string]string) (apptest.Client, *apptest.Buffer, func() error) {
	t.Helper()
	cfg, err := config.FromValues(settings)
	apptest.Must(t, err)
	logs := &apptest.Buffer{}
	log := slog.New(slog.NewTextHandler(logs, nil))
	engine := server.Engine(cfg, log)
	engine.GET("/auth/panic", func(*gin.Context) { panic("internal detail") })
	engine.GET("/auth/slow", func(c *gin.Context) { log.Info("under way"); <-slow; c.Status(http.StatusNoContent) })

	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	apptest.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(ctx, listener, engine, server.Options{Log: log}) }()
	return apptest.NewClient(t, "http://"+listener.Addr().String()), logs, func() error { cancel(); return <-stopped }
}

func TestEveryErrorHasTheSameBodyAndHeaders(t *testing.T) {
	client, logs, _ := serve(t, nil, nil)
	for _, answer := range []apptest.Response{
		client.Get("/nowhere?token=s3cret").Refused(404, fault.NotFound),
		client.Post("/auth/panic", nil).Refused(404, fault.NotFound),
		client.Get("/auth/panic").Refused(500, fault.Internal).Has("message", "Error interno"),
	} {
		answer.Has("details", "[]").Has("request_id", answer.Header.Get("X-Request-Id"))
		apptest.Equal(t, "Cache-Control", answer.Header.Get("Cache-Control"), "no-store")
		apptest.Equal(t, "X-Content-Type-Options", answer.Header.Get("X-Content-Type-Options"), "nosniff")
	}
	apptest.Eventually(t, "the panic in the log", func() bool { return logs.Lines("internal detail") != "" })
	apptest.Equal(t, "queries in the log", logs.Lines("s3cret"), "")
}

func TestCORSAllowsExactOriginsOnTheAPIOnly(t *testing.T) {
	const shop = "https://shop.example.com"
	client, _, _ := serve(t, nil, map[string]string{"AUTH_CORS_ORIGINS": shop})
	allowed := func(origin, path string) string {
		return client.With("Origin", origin).Do(http.MethodOptions, path, nil).Header.Get("Access-Control-Allow-Origin")
	}
	apptest.Equal(t, "the shop", allowed(shop, "/auth/login"), shop)
	apptest.Equal(t, "a page", allowed(shop, "/account"), "")
	page := client.With("Origin", shop).Get("/auth/reset-password")
	apptest.Equal(t, "a mailed link's page", page.Header.Get("Access-Control-Allow-Origin"), "")
	for _, origin := range []string{shop + ".evil.example", "http://shop.example.com", "null"} {
		apptest.Equal(t, origin, allowed(origin, "/auth/login"), "")
	}
}

func TestShutdownFinishesRequestsUnderWay(t *testing.T) {
	slow := make(chan struct{})
	client, logs, stop := serve(t, slow, nil)
	var waiting sync.WaitGroup
	waiting.Go(func() { client.Get("/auth/slow").Expect(204) })
	apptest.Eventually(t, "the request", func() bool { return logs.Lines("under way") != "" })
	waiting.Go(func() { apptest.Must(t, stop()) })
	apptest.Eventually(t, "the listener to close", func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(client.URL, "http://"))
		return err != nil || conn.Close() != nil
	})
	close(slow)
	waiting.Wait()
}

func TestASlowClientIsCutOff(t *testing.T) {
	t.Parallel()
	client, _, _ := serve(t, nil, nil)
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(client.URL, "http://"))
	apptest.Must(t, err)
	_, err = io.WriteString(conn, "POST /auth/login HTTP/1.1\r\nHost: localhost\r\n")
	apptest.Must(t, errors.Join(err, conn.SetReadDeadline(time.Now().Add(time.Minute))))
	_, err = io.ReadAll(conn)
	apptest.Must(t, errors.Join(err, conn.Close()))
}
