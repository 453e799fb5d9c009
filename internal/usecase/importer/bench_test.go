package importer_test

import (
	"io"
	"os"
	"path/filepath"
	"runtime/metrics"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/internal/usecase/importer"
)

// BenchmarkImport times both readings of a file of customers, into an empty PostgreSQL with fsync.
func BenchmarkImport(b *testing.B) {
	const rows = 100_000
	path := filepath.Join(b.TempDir(), "customers.csv")
	apptest.Must(b, os.WriteFile(path, []byte(customers(rows)), 0o600))
	source, err := os.Open(path)
	apptest.Must(b, err)
	defer source.Close()
	info, err := source.Stat()
	apptest.Must(b, err)

	// The largest live heap in the first and in the last tenth of the writing: equal, if memory is flat.
	var early, late uint64
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	watch := func(done, total int) {
		metrics.Read(live)
		switch {
		case total > 0 && done <= rows/10:
			early = max(early, live[0].Value.Uint64())
		case total > 0 && done > rows-rows/10:
			late = max(late, live[0].Value.Uint64())
		}
	}
	for b.Loop() {
		b.StopTimer()
		cluster := dbtest.Cluster(b, pgcluster.Options{Fsync: true})
		database := config.Database{URL: cluster.URL("postgres"), MaxConns: 4}
		_, err := migrate.Apply(b.Context(), dbtest.Open(b, database))
		apptest.Must(b, err)
		s := apptest.Start(b, database)
		b.StartTimer()
		report, err := s.Import.Run(b.Context(), apptest.Operator, importer.Request{File: io.NewSectionReader(source, 0, info.Size()), Progress: watch})
		apptest.Must(b, err)
		apptest.Equal(b, "imported", report.Imported, rows)
	}
	b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s")
	b.ReportMetric(float64(early)/(1<<20), "early-heap-MiB")
	b.ReportMetric(float64(late)/(1<<20), "late-heap-MiB")
}
