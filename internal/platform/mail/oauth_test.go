package mail_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/mailtest"
)

// issuer is a token endpoint, and a mail server that takes its newest token alone.
type issuer struct {
	issued, seconds, refusals atomic.Int32
	revoked                   atomic.Int32 // the tokens up to this one
	smtp                      *mailtest.Server
	tokenURL                  string
}

func startIssuer(t *testing.T) *issuer {
	i := &issuer{}
	i.seconds.Store(3600)
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.FormValue("grant_type") != "client_credentials" || r.FormValue("client_id") != "app" ||
			r.FormValue("client_secret") != phrase || r.FormValue("scope") != "mail.send" {
			w.WriteHeader(http.StatusUnauthorized)
			_, _ = fmt.Fprintf(w, `{"error": "invalid_client", "error_description": "not %s"}`, r.FormValue("client_secret"))
			return
		}
		_, _ = fmt.Fprintf(w, `{"token_type": "Bearer", "access_token": "access-%d", "expires_in": %d}`, i.issued.Add(1), i.seconds.Load())
	}))
	t.Cleanup(endpoint.Close)
	i.tokenURL = endpoint.URL
	i.smtp = mailtest.StartWith(t, mailtest.Options{Auth: map[string]func() sasl.Server{"XOAUTH2": func() sasl.Server { return i }}})
	return i
}

func (i *issuer) Next(response []byte) ([]byte, bool, error) {
	newest := i.issued.Load()
	if newest > i.revoked.Load() && string(response) == fmt.Sprintf("user=%s\x01auth=Bearer access-%d\x01\x01", user, newest) {
		return nil, true, nil
	}
	i.refusals.Add(1)
	return nil, true, &smtp.SMTPError{Code: 535, Message: fmt.Sprintf("Authentication unsuccessful with access-%d", newest)}
}

func (i *issuer) sender(t *testing.T, secret string) *mail.Sender {
	return sender(t, "AUTH_SMTP_URL", fmt.Sprintf("smtp://%s@%s?auth=xoauth2&client_id=app&scope=mail.send&token_url=%s",
		url.UserPassword(user, secret), i.smtp.Addr(), i.tokenURL))
}

func TestAccessTokensAreSharedAndRenewed(t *testing.T) {
	i := startIssuer(t)
	s := i.sender(t, phrase)
	sendSome := func(when string, count int, issued, refusals int32) {
		var sending sync.WaitGroup
		for range count {
			sending.Go(func() {
				if err := s.Send(t.Context(), "1", reset); err != nil {
					t.Errorf("%s: %v", when, err)
				}
			})
		}
		if sending.Wait(); i.issued.Load() != issued || i.refusals.Load() != refusals {
			t.Errorf("%s: %d tokens were issued and %d refused", when, i.issued.Load(), i.refusals.Load())
		}
	}
	sendSome("at first", 4, 1, 0)
	i.revoked.Store(1)
	i.seconds.Store(-1)
	sendSome("after a revocation", 1, 2, 1)
	sendSome("after an expiry", 1, 3, 1)
}

func TestOAuthFailuresAreRetriedAndTellNoSecret(t *testing.T) {
	i := startIssuer(t)
	i.revoked.Store(100)
	for secret, reason := range map[string]string{"mistaken": "invalid_client", phrase: "Authentication unsuccessful"} {
		err := i.sender(t, secret).Send(t.Context(), "1", reset)
		if said := fmt.Sprint(err); mail.IsPermanent(err) || !strings.Contains(said, reason) || strings.Contains(said, secret) || strings.Contains(said, "access-") {
			t.Errorf("want a passing failure about %q: %v", reason, err)
		}
	}
}
