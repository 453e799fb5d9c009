package api_test

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestValidateAnswersWhateverAProxyKeepsOfTheRequest(t *testing.T) {
	const shop = "https://shop.example.com"
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		ana := s.Customer("ana@example.com")
		for _, method := range []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND"} {
			for _, path := range []string{"/auth/validate", "/auth/validate/orders/7?page=2"} {
				apptest.Equal(t, method+" "+path, ana.Send(method, path, strings.NewReader("not JSON")).OK().Header.Get("X-Account-Id"), ana.ID.String())
				s.With("Origin", shop).Send(method, path, nil).Expect(http.StatusUnauthorized)
			}
		}
		ana.Get("/auth/validated").Expect(http.StatusNotFound)

		preflight := s.With("Access-Control-Request-Method", "GET").With("Access-Control-Request-Headers", "authorization,traceparent")
		allowed := preflight.With("Origin", shop).Do(http.MethodOptions, "/auth/validate", nil).Expect(http.StatusNoContent)
		apptest.Equal(t, "traceparent is allowed", strings.Contains(allowed.Header.Get("Access-Control-Allow-Headers"), "traceparent"), true)
		preflight.With("Origin", "https://other.example.com").Do(http.MethodOptions, "/auth/validate", nil).Expect(http.StatusUnauthorized)

		for _, declared := range []int{100, 5 << 20} {
			conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
			apptest.Must(t, err)
			_, err = fmt.Fprintf(conn, "POST /auth/validate HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", ana.AccessToken, declared)
			apptest.Must(t, err)
			answer, err := http.ReadResponse(bufio.NewReader(conn), nil)
			apptest.Must(t, err)
			apptest.Equal(t, "the answer to a body that never comes", answer.StatusCode, http.StatusOK)
			apptest.Must(t, errors.Join(answer.Body.Close(), conn.Close()))
		}
	}, "AUTH_CORS_ORIGINS="+shop)
}
