package operations_test

import (
	"cmp"
	"compress/gzip"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/logautenticacion"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/database/query"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/operations/archive"
)

var january = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)

// logRows writes rows from a time on, seven to an instant.
func logRows(s *apptest.Service, from time.Time, count int) (rows []*ent.LogAutenticacion) {
	s.T.Helper()
	s.Write(func(tx *database.Tx) (err error) {
		rows, err = tx.LogAutenticacion.MapCreateBulk(make([]int, count), func(create *ent.LogAutenticacionCreate, i int) {
			create.SetID(uuid.New()).SetEmailIntento(ana).SetTipoEvento(audit.Login).SetResultado(logautenticacion.ResultadoFALLIDO).
				SetIPAddress("192.0.2.1").SetMetadata([]byte(`{"motivo":"año"}`)).SetFechaEvento(from.Add(time.Duration(i/7) * 250 * time.Millisecond))
		}).Save(s.T.Context())
		return err
	})
	return rows
}

// putBack makes the log as it would be had the archiver been killed before it removed these rows.
func putBack(s *apptest.Service, rows []*ent.LogAutenticacion) {
	s.T.Helper()
	s.Write(func(tx *database.Tx) error {
		return tx.LogAutenticacion.MapCreateBulk(rows, func(create *ent.LogAutenticacionCreate, i int) {
			row := rows[i]
			create.SetID(row.ID).SetEmailIntento(row.EmailIntento).SetTipoEvento(row.TipoEvento).SetResultado(row.Resultado).
				SetIPAddress(row.IPAddress).SetMetadata(row.Metadata).SetFechaEvento(row.FechaEvento)
		}).Exec(s.T.Context())
	})
}

func archiveFiles(s *apptest.Service) []string {
	files, err := filepath.Glob(filepath.Join(s.Operations.ArchiveDir, "*"))
	apptest.Must(s.T, err)
	return files
}

// expectArchived checks that the folder holds each of the rows exactly once, and nothing else.
func expectArchived(s *apptest.Service, files int, rows []*ent.LogAutenticacion) {
	s.T.Helper()
	apptest.Equal(s.T, "files", len(archiveFiles(s)), files)
	found, lines := map[uuid.UUID]archive.Row{}, 0
	for _, path := range archiveFiles(s) {
		file, err := os.Open(path)
		apptest.Must(s.T, err)
		unzipped, err := gzip.NewReader(file)
		apptest.Must(s.T, err)
		for decoder := json.NewDecoder(unzipped); decoder.More(); lines++ {
			var row archive.Row
			apptest.Must(s.T, decoder.Decode(&row))
			apptest.Equal(s.T, "the row is in its month's file", strings.Contains(path, row.At.Format("_2006-01_")), true)
			found[row.ID] = row
		}
		apptest.Must(s.T, file.Close())
	}
	apptest.Equal(s.T, "lines", lines, len(rows))
	for _, row := range rows {
		if got := found[row.ID]; !got.At.Equal(row.FechaEvento) || got.Email != ana || string(got.Metadata) != `{"motivo":"año"}` {
			s.T.Fatalf("row %s was archived as %+v", row.ID, got)
		}
	}
}

func stored(s *apptest.Service) int {
	return s.DB.LogAutenticacion.Query().Where(logautenticacion.TipoEventoEQ(audit.Login)).CountX(s.T.Context())
}

func TestWholeOldMonthsAreArchivedAndRemoved(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		apptest.Must(t, query.EnsureLogPartitions(t.Context(), s.DB, january, 0))
		edge := s.Clock.Now().Add(-s.Config.AuditRetained)
		kept := time.Date(edge.Year(), edge.Month(), 1, 0, 0, 0, 0, time.UTC)
		old := append(logRows(s, january, 1200), logRows(s, kept.Add(-time.Microsecond), 1)...)
		logRows(s, kept, 1)

		expectRun(s, "archive-log", len(old))
		expectArchived(s, 2, old)
		apptest.Equal(t, "rows of the month that is partly retained", stored(s), 1)
		apptest.Equal(t, "two months and the run, logged", len(s.Logged("configuration_changed")), 3)
		expectRun(s, "archive-log", 0)
	})
}

func TestAKilledArchiverIsFinishedByTheNext(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		rows := logRows(s, january, 600)
		// Killed while writing.
		draft := filepath.Join(s.Operations.ArchiveDir, ".draft-1")
		apptest.Must(t, os.MkdirAll(s.Operations.ArchiveDir, 0o700))
		apptest.Must(t, os.WriteFile(draft, []byte("half"), 0o600))
		apptest.Must(t, os.Chtimes(draft, january, january))
		expectRun(s, "archive-log", 600)
		expectArchived(s, 1, rows)

		// Killed before it removed any row, and then with some removed.
		for _, left := range [][]*ent.LogAutenticacion{rows, rows[250:400]} {
			putBack(s, left)
			expectRun(s, "archive-log", len(left))
			expectArchived(s, 1, rows)
		}

		putBack(s, rows[500:])
		rows = append(rows, logRows(s, january.Add(time.Second), 3)...)
		expectRun(s, "archive-log", 103)
		expectArchived(s, 2, rows)
		apptest.Equal(t, "rows left", stored(s), 0)
	})
}

func TestNothingIsRemovedWithoutASoundFile(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		expectFailure := func(naming string) {
			t.Helper()
			if _, err := s.Operations.RunJob(t.Context(), apptest.Operator, "archive-log"); err == nil || !strings.Contains(err.Error(), naming) {
				t.Fatalf("got %v, want an error that names %s", err, naming)
			}
			apptest.Equal(t, "rows left", stored(s), 20)
		}
		rows, dir := logRows(s, january, 20), s.Operations.ArchiveDir
		apptest.Must(t, os.WriteFile(dir, nil, 0o600))
		expectFailure(dir)
		apptest.Must(t, os.Remove(dir))

		expectRun(s, "archive-log", 20)
		putBack(s, rows)
		file := archiveFiles(s)[0]
		info, err := os.Stat(file)
		apptest.Must(t, err)
		apptest.Must(t, os.Truncate(file, info.Size()-1))
		expectFailure(file)
	})
}

func TestTwoArchiversAtOnceLoseNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		rows := logRows(s, january, 1200)
		var runs sync.WaitGroup
		for range 2 {
			runs.Go(func() {
				if _, err := s.Operations.RunJob(t.Context(), apptest.Operator, "archive-log"); err != nil {
					t.Error(err)
				}
			})
		}
		runs.Wait()
		apptest.Equal(t, "rows left", stored(s), 0)
		// The slower may have copied part of the month before the other's file appeared. That copy is the smaller.
		size := func(path string) int64 {
			info, err := os.Stat(path)
			apptest.Must(t, err)
			return info.Size()
		}
		if files := archiveFiles(s); len(files) == 2 {
			apptest.Must(t, os.Remove(slices.MinFunc(files, func(a, b string) int { return cmp.Compare(size(a), size(b)) })))
		}
		expectArchived(s, 1, rows)
	})
}
