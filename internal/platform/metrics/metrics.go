// Package metrics counts what an instance does and serves it to Prometheus.
// A request updates a counter and a histogram; all else is read when Prometheus asks.
// No label holds anything that a client chose.
package metrics

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/portero-auth/portero/internal/base/version"
	"github.com/portero-auth/portero/internal/platform/outbox"
)

// Sources are what is read at each scrape.
type Sources struct {
	Pool         *sql.DB
	HashesQueued func() int
	Jobs         func(context.Context) ([]outbox.Count, error)
	SyncFailures func(context.Context) (int, error)
}

// Metrics are one instance's.
type Metrics struct {
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	latency  *prometheus.HistogramVec
	logins   *prometheus.CounterVec
}

// New registers every metric.
func New(sources Sources) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collectors.NewDBStatsCollector(sources.Pool, "portero"), stored{sources})
	add := promauto.With(registry)
	add.NewGauge(prometheus.GaugeOpts{
		Name: "portero_build_info", Help: "Always 1.", ConstLabels: prometheus.Labels{"version": version.String()},
	}).Set(1)
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "portero_hash_queue_length", Help: "Passwords that wait for a hashing worker."},
		func() float64 { return float64(sources.HashesQueued()) })
	return &Metrics{
		registry: registry,
		requests: add.NewCounterVec(prometheus.CounterOpts{
			Name: "portero_http_requests_total", Help: "Requests answered.",
		}, []string{"method", "route", "status"}),
		latency: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "portero_http_request_duration_seconds", Help: "Time taken to answer.",
			Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10},
		}, []string{"method", "route"}),
		logins: add.NewCounterVec(prometheus.CounterOpts{
			Name: "portero_logins_total", Help: "Logins by password, passkey or mailed code: OK, or the error code that they got.",
		}, []string{"outcome"}),
	}
}

// Request counts a request. route is the pattern that matched it, or empty.
func (m *Metrics) Request(method, route string, status int, took time.Duration) {
	if route == "" {
		method, route = "other", "other"
	}
	m.requests.WithLabelValues(method, route, strconv.Itoa(status)).Inc()
	m.latency.WithLabelValues(method, route).Observe(took.Seconds())
}

// Login counts a login.
func (m *Metrics) Login(outcome string) { m.logins.WithLabelValues(outcome).Inc() }

// Serve answers GET /metrics on addr until ctx ends.
func (m *Metrics) Serve(ctx context.Context, addr string, log *slog.Logger) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return fmt.Errorf("AUTH_METRICS_ADDR: %w", err)
	}
	log.Info("serving metrics", "addr", listener.Addr().String())
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4}))
	server := &http.Server{Handler: routes, ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 5 * time.Minute}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serve metrics: %w", err)
	}
	return nil
}
