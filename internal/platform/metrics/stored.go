package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// queryTimeout keeps a scrape within Prometheus's patience while the database is down.
const queryTimeout = 2 * time.Second

var (
	databaseUp = prometheus.NewDesc("portero_database_up", "Whether the database answered this scrape.", nil, nil)
	jobs       = prometheus.NewDesc("portero_jobs", "Jobs of the whole installation that are not done.", []string{"queue", "state"}, nil)
	syncFailed = prometheus.NewDesc("portero_sync_failures", "Sync operations that failed in the last day, failed runs in a row, and silent shops.", nil, nil)
)

// stored collects what the database knows. An outage hides these and nothing else.
type stored struct{ Sources }

func (stored) Describe(out chan<- *prometheus.Desc) {
	out <- databaseUp
	out <- jobs
	out <- syncFailed
}

func (s stored) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), queryTimeout)
	defer cancel()
	gauge := func(desc *prometheus.Desc, value int, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), labels...)
	}
	counts, err := s.Jobs(ctx)
	if err != nil {
		gauge(databaseUp, 0)
		return
	}
	gauge(databaseUp, 1)
	for _, count := range counts {
		gauge(jobs, count.Jobs, count.Queue, string(count.State))
	}
	if failures, err := s.SyncFailures(ctx); err == nil {
		gauge(syncFailed, failures)
	}
}
