package operations_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/operations/archive"
)

func TestOldAddressesAreForgottenOutsideTheLogToo(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ctx, from := t.Context(), func(address string) apptest.Client { return s.With("X-Forwarded-For", address) }
		s.Create("", person.New{Profile: person.Profile{Email: ana, Name: "Ana", Surname: "Ruiz"}})
		from("198.51.100.1").Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		from("198.51.100.2").Post("/auth/reset-password", apptest.JSON{"token": s.Mail.Wait(t, ana, mail.Reset).Token(), "new_password": "Distinta-9753"}).OK()
		live := from("203.0.113.9").Login(ana, "Distinta-9753").OK()
		from("198.51.100.3").As(from("198.51.100.3").Login(ana, "Distinta-9753").OK().Field("access_token")).Post("/auth/logout", nil).Expect(http.StatusNoContent)
		run := func(after time.Duration) string {
			s.Time.Advance(after)
			for _, job := range []string{"purge-rate-limits", "forget-addresses"} {
				_, err := s.Operations.RunJob(ctx, apptest.Operator, job)
				apptest.Must(t, err)
			}
			return s.Dump()
		}
		run(time.Hour)
		apptest.Equal(t, "a recent address", s.Row(ana).UltimoIP, "198.51.100.3")
		dump := run(3 * 24 * time.Hour)
		apptest.Equal(t, "an old address anywhere", strings.Contains(dump, "198.51.100."), false)
		apptest.Equal(t, "a live session's address", strings.Count(dump, "203.0.113.9"), 1)
		s.Refresh(live.Field("refresh_token")).OK()
	}, "AUTH_AUDIT_ADDRESS_DAYS=1", "AUTH_TRUSTED_PROXIES=127.0.0.1")
}

func TestArchivesForgetAddressesAndKeepTheirRows(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t), "AUTH_AUDIT_ADDRESS_DAYS=400")
	rows := logRows(s, january, 600)
	expectRun(s, "archive-log", 600)
	original := archiveFiles(s)[0]
	content, err := os.ReadFile(original)
	apptest.Must(t, err)

	count, err := archive.ForgetOrigins(t.Context(), s.Operations.ArchiveDir, january.AddDate(0, 0, 30))
	apptest.Must(t, err)
	apptest.Equal(t, "rows of a month that is not yet old", count, 0)

	apptest.Must(t, os.WriteFile(original, content[:len(content)-1], 0o600))
	if _, err := s.Operations.RunJob(t.Context(), apptest.Operator, "forget-addresses"); err == nil || !strings.Contains(err.Error(), filepath.Base(original)) {
		t.Fatalf("got %v, want an error that names the damaged file", err)
	}
	apptest.Equal(t, "the files", strings.Join(archiveFiles(s), " "), original)

	for range 2 { // the second time, as if the first had been killed before it removed the original
		apptest.Must(t, os.WriteFile(original, content, 0o600))
		expectRun(s, "forget-addresses", 600)
		expectArchived(s, 1, rows)
	}
	expectRun(s, "forget-addresses", 0)

	content, err = os.ReadFile(archiveFiles(s)[0])
	apptest.Must(t, err)
	unzipped, err := gzip.NewReader(bytes.NewReader(content))
	apptest.Must(t, err)
	content, err = io.ReadAll(unzipped)
	apptest.Must(t, err)
	apptest.Equal(t, "an address in the file", bytes.Contains(content, []byte("192.0.2.1")), false)

	putBack(s, rows[:10])
	expectRun(s, "archive-log", 10)
	expectArchived(s, 1, rows)
}
