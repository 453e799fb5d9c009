//go:build unix

package importer_test

import (
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/importer"
)

// BenchmarkGrowth compares the CPU time of importing 10,000 and 100,000 customers into an empty SQLite.
func BenchmarkGrowth(b *testing.B) {
	used := func() time.Duration {
		var usage syscall.Rusage
		apptest.Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	cost := func(rows int) time.Duration {
		database := config.Database{File: filepath.Join(b.TempDir(), "portero.db")}
		_, err := migrate.Apply(b.Context(), dbtest.Open(b, database))
		apptest.Must(b, err)
		s, content := apptest.Start(b, database), customers(rows)
		before := used()
		apptest.Equal(b, "imported", run(s, content, importer.Request{}).Imported, rows)
		return used() - before
	}
	var small, large time.Duration
	for b.Loop() {
		small, large = small+cost(10_000), large+cost(100_000)
	}
	b.ReportMetric(large.Seconds()/float64(b.N), "cpu-s/100k")
	b.ReportMetric(float64(large)/float64(small), "times-10k")
}
