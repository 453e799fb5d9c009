package mail

import (
	"strings"
	"testing"

	gomail "github.com/wneessen/go-mail"
)

// No connection is opened here: newRelay only reads the URL.
func TestWhenSTARTTLSIsMandatory(t *testing.T) {
	for _, c := range []struct {
		url        string
		production bool
		want       gomail.TLSPolicy
	}{
		{"smtp://mail.example.com", false, gomail.TLSOpportunistic},
		{"smtp://mail.example.com", true, gomail.TLSMandatory},
		{"smtp://u:p@mail.example.com", false, gomail.TLSMandatory},
		{"smtp://u:p@localhost.example.com", false, gomail.TLSMandatory},
		{"smtp://u:p@localhost", true, gomail.TLSOpportunistic},
		{"smtp://u:p@[::1]:2525", true, gomail.TLSOpportunistic},
		{"smtp://localhost?starttls=required", false, gomail.TLSMandatory},
		{"smtp://u:p@mail.example.com?starttls=optional", true, gomail.TLSOpportunistic},
		{"smtp://u:p@mail.example.com?starttls=off", true, gomail.NoTLS},
	} {
		if r, err := newRelay(c.url, c.production); err != nil || r.policy != c.want {
			t.Errorf("%s, production %v: want %v, got %+v, %v", c.url, c.production, c.want, r, err)
		}
	}
}

func TestUnusableCAStopsTheStart(t *testing.T) {
	for _, file := range []string{"missing.pem", "letter.html"} {
		if _, err := newRelay("smtps://mail.example.com?ca="+file, false); err == nil || !strings.Contains(err.Error(), file) {
			t.Errorf("%s: %v", file, err)
		}
	}
}
