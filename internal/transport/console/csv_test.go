package console

import (
	"errors"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/portero-auth/portero/internal/base/clock"
	"github.com/portero-auth/portero/internal/transport/pages"
)

func TestCellsStayText(t *testing.T) {
	for _, value := range []string{
		"=1+1", "+34 600 000 000", "-2", "@SUM(A1)", "\ta", "\r1", "  =1", `"=1`, "＝1", "'quoted",
		"00123456", "12345678901234567890", "1e5", "1,5", "12345678E1", "3/4", "2026-01-02", "10:30", "5%", "$5", "(5)", "mar-1", "1 ene", "TRUE", "falso",
	} {
		if got := asText(value); got != "'"+value {
			t.Errorf("asText(%q) = %q", value, got)
		}
	}
	for value, want := range map[string]string{
		"": "", "ana@example.com": "ana@example.com", "12345678Z": "12345678Z", "María": "María", "a-1": "a-1",
		"Mozilla/5.0 (X11; Linux)": "Mozilla/5.0 (X11; Linux)", "a;=1+1": "a;'=1+1", "a; \"@x;-y": "a; \"'@x;'-y", "a\n=1": "a\n'=1", "\t=1": "'\t'=1",
	} {
		if got := asText(value); got != want {
			t.Errorf("asText(%q) = %q, want %q", value, got, want)
		}
	}
	for value, want := range map[string]string{"192.0.2.1": "192.0.2.1", "2001:db8::1": "2001:db8::1", "198.151.100.200": "'198.151.100.200", "=1": "'=1"} {
		if got := asAddress(value); got != want {
			t.Errorf("asAddress(%q) = %q, want %q", value, got, want)
		}
	}
}

func TestADownloadThatFailsNeverLooksWhole(t *testing.T) {
	fetch := func(rowsBeforeFailing int) (int, error) {
		rows := func(yield func(string, error) bool) {
			for range rowsBeforeFailing {
				if !yield("a row", nil) {
					return
				}
			}
			yield("", errors.New("the database went away"))
		}
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			c, _ := gin.CreateTestContext(w)
			c.Request = r
			p := &page{Page: &pages.Page{Gin: c, Site: &pages.Site{Clock: clock.System}}}
			columns := []column[string]{{"text", asText}}
			if download(p, "test", columns, func() iter.Seq2[string, error] { return rows }) != nil {
				w.WriteHeader(http.StatusServiceUnavailable)
			}
		}))
		defer server.Close()
		answer, err := server.Client().Get(server.URL)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = answer.Body.Close() }()
		_, err = io.ReadAll(answer.Body)
		return answer.StatusCode, err
	}
	if status, err := fetch(3); status != http.StatusServiceUnavailable || err != nil {
		t.Errorf("an early failure gave %d and %v, want an error page", status, err)
	}
	if _, err := fetch(20_000); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a failure midway gave %v, want a broken transfer", err)
	}
}
