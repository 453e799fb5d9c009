package mail

import (
	"slices"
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

func TestGreetingName(t *testing.T) {
	for hosts, want := range map[string]string{
		"web1.example.net id.example.com": "web1.example.net",
		"3f9a1c0b7d2e id.ñandú.example":   "id.xn--and-6ma2c.example",
		"mac.local 127.0.0.1 example.com": "example.com",
		"my_box.lan ::1 localhost":        "localhost.localdomain",
	} {
		if got := greetingName(strings.Fields(hosts)...); got != want {
			t.Errorf("%s: got %s, want %s", hosts, got, want)
		}
	}
}

func TestMicrosoftsScopeIsTheDefaultForItsServer(t *testing.T) {
	r, err := newRelay("smtp://u:p@smtp.office365.com?auth=xoauth2&client_id=1&token_url=https://id.example/token", true)
	if err != nil || !slices.Equal(r.tokens.client.Scopes, []string{microsoftScope}) {
		t.Errorf("got %+v, %v", r, err)
	}
}
