package browsertest_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
)

// witness keeps what would have failed a test.
type witness struct {
	testing.TB
	complaints apptest.Buffer
}

func (w *witness) Errorf(format string, args ...any) {
	_, _ = fmt.Fprintf(&w.complaints, format+"\n", args...)
}

func TestABadPageFailsTheTest(t *testing.T) {
	t.Setenv(browsertest.Screenshots, "")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/" {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Security-Policy", "style-src 'self'")
		_, _ = io.WriteString(w, `<!doctype html><link rel=stylesheet href=/assets/lost.css>
			<p style="color:red"><input name=nameless size=100><script>throw new Error("thrown")</script>`)
	}))
	defer server.Close()
	seen := &witness{TB: t}
	browsertest.Start(seen, server.URL).Visit("/").Look("bad")
	for _, fault := range []string{"Content Security Policy", "thrown", "lost.css", "no label: nameless", "on a screen of 360"} {
		apptest.Eventually(t, fault, func() bool { return seen.complaints.Lines(fault) != "" })
	}
}
