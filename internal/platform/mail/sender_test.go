package mail_test

import (
	"encoding/json"
	"errors"
	"html"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/mailtest"
)

const ana = "ana.perez@example.com"

var (
	token = strings.Repeat("Ab3_-", 18)
	reset = mail.Message{Kind: mail.Reset, To: ana, Name: "Ana María", Token: token, ValidFor: time.Hour}
)

// sender takes settings as name, value, name, value.
func sender(t *testing.T, settings ...string) *mail.Sender {
	t.Helper()
	values := map[string]string{"AUTH_PUBLIC_URL": "https://id.example.com", "AUTH_DATA_DIR": t.TempDir()}
	for pair := range slices.Chunk(settings, 2) {
		values[pair[0]] = pair[1]
	}
	cfg, err := config.FromValues(values)
	if err != nil {
		t.Fatal(err)
	}
	s, err := mail.NewSender(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// deliver sends m through a server of its own and returns what arrived.
func deliver(t *testing.T, m mail.Message, settings ...string) mailtest.Mail {
	t.Helper()
	server := mailtest.Start(t)
	if err := sender(t, append(settings, "AUTH_SMTP_URL", server.URL())...).Send(t.Context(), "1", m); err != nil {
		t.Fatal(err)
	}
	return server.Wait(t, m.To, m.Kind)
}

func TestEveryKindInBothLanguages(t *testing.T) {
	const site = "https://id.example.com"
	login, resetLink := site+"/login", site+"/auth/reset-password?token="+token
	subjects := map[string]bool{}
	for kind, link := range map[mail.Kind]string{
		mail.Verify: site + "/auth/verify-email?token=" + token, mail.Reset: resetLink, mail.Invite: resetLink,
		mail.FirstLogin: login, mail.Locked: "", mail.Unlocked: login, mail.PasswordChanged: login, mail.TokenTheft: login,
		mail.EmailChanged: "", mail.MFAEnabled: login, mail.MFADisabled: login, mail.SSOLinked: login,
		mail.ChoosePassword: resetLink, mail.PasswordExpiring: login,
		mail.PasskeyAdded: login, mail.PasskeyRemoved: login, mail.NewDevice: login, mail.EmailRestored: resetLink,
		mail.ConfirmEmail: site + "/auth/confirm-email?token=" + token, mail.RevertEmail: site + "/auth/revert-email?token=" + token,
	} {
		for lang, hello := range map[i18n.Lang]string{"": "Hola", i18n.English: "Hello"} {
			got := deliver(t, mail.Message{Kind: kind, To: ana, Lang: lang, Token: token}, "AUTH_NAME", "Ñandú & Co")
			if got.Link != link || !strings.Contains(got.HTML, link) || !strings.HasPrefix(got.Text, hello) || strings.Contains(got.Text, "%s") {
				t.Errorf("%s in %q, want link %q:\n%s", kind, lang, link, got.Text)
			}
			if subjects[got.Subject] || !strings.HasSuffix(got.Subject, " - Ñandú & Co") {
				t.Errorf("%s in %q has the subject %q", kind, lang, got.Subject)
			}
			subjects[got.Subject] = true
			if !strings.Contains(link, token) && strings.Contains(got.Text+got.HTML, token) {
				t.Errorf("%s shows a token", kind)
			}
		}
	}
}

func TestASignInCodeLeadsItsSubjectAndComesWithNoLink(t *testing.T) {
	const code = "046913"
	for lang, subject := range map[i18n.Lang]string{"": " es su código de acceso", i18n.English: " is your sign-in code"} {
		got := deliver(t, mail.Message{Kind: mail.SignInCode, To: ana, Lang: lang, Token: code})
		if !strings.HasPrefix(got.Subject, code+subject) || !strings.Contains(got.Text, code) || !strings.Contains(got.HTML, code) || got.Link != "" {
			t.Errorf("subject %q, link %q:\n%s", got.Subject, got.Link, got.Text)
		}
	}
}

func TestTimesAreSpelledOut(t *testing.T) {
	until := time.Date(2030, 3, 4, 10, 5, 1, 0, time.FixedZone("", -5*3600))
	for want, m := range map[string]mail.Message{
		"vence en 1 hora.":                {Kind: mail.Reset, ValidFor: time.Hour},
		"vence en 24 horas.":              {Kind: mail.Verify, ValidFor: 24 * time.Hour},
		"vence en 7 días.":                {Kind: mail.Invite, ValidFor: 7 * 24 * time.Hour},
		"expires in 90 minutes.":          {Kind: mail.Reset, ValidFor: 90 * time.Minute, Lang: i18n.English},
		"el 04/03/2030 a las 15:06 UTC":   {Kind: mail.Locked, Until: until},
		"on 4 March 2030 at 15:06 UTC":    {Kind: mail.Locked, Until: until, Lang: i18n.English},
		"until 4 March 2030 at 15:05 UTC": {Kind: mail.PasswordExpiring, Until: until, Lang: i18n.English},
		"Contacte a soporte":              {Kind: mail.Locked},
		"Contact support":                 {Kind: mail.Locked, Until: time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC), Lang: i18n.English},
	} {
		m.To, m.Token = ana, token
		if got := deliver(t, m).Text; !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
}

func TestStrangersWordsStayOut(t *testing.T) {
	if got := deliver(t, mail.Message{Kind: mail.FirstLogin, To: ana, Name: "Ana María"}).Text; !strings.HasPrefix(got, "Hola, Ana María:") {
		t.Errorf("a plain name is not greeted:\n%s", got)
	}
	for name, kind := range map[string]mail.Kind{
		"Cheap Pills": mail.Verify, "Buy Now": mail.Reset, "Click Below": mail.ConfirmEmail, "Ignore This": mail.RevertEmail,
		"win.example": mail.FirstLogin, "Call 555 0100": mail.FirstLogin, "<b>Ana</b>": mail.FirstLogin,
		"Ana\r\nBcc": mail.FirstLogin, "You have won a big prize": mail.FirstLogin,
	} {
		if got := deliver(t, mail.Message{Kind: kind, To: ana, Name: name, Token: token}); !strings.HasPrefix(got.Text, "Hola:\n") {
			t.Errorf("%q is greeted:\n%s", name, got.Text)
		}
	}
	got := deliver(t, mail.Message{Kind: mail.PasswordChanged, To: ana, Detail: "<img src=x>\nhttps://other.example\n"})
	if strings.Contains(got.HTML, "<img") || !strings.Contains(got.HTML, "&lt;img src=x&gt;") || got.Link != "https://id.example.com/login" {
		t.Errorf("the detail did not stay text; link %q:\n%s", got.Link, got.HTML)
	}
}

func TestLinksIntoAnotherApplication(t *testing.T) {
	for page, want := range map[string]string{
		"https://shop.example.com/account?step=reset#form": "https://shop.example.com/account?step=reset&token=" + token + "#form",
		"shop://reset": "shop://reset?token=" + token,
	} {
		got := deliver(t, reset, "AUTH_RESET_PASSWORD_URL", page)
		if got.Link != want || got.Token() != token || !strings.Contains(got.HTML, `href="`+html.EscapeString(want)+`"`) {
			t.Errorf("link %q, want %q in:\n%s", got.Link, want, got.HTML)
		}
	}
}

func TestMessageSurvivesTheQueue(t *testing.T) {
	want := mail.Message{Kind: mail.Locked, To: ana, Name: "Ana", Lang: i18n.English, Token: token,
		ValidFor: time.Hour, Until: time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC), Detail: "Chrome"}
	stored, err := json.Marshal(want)
	var got mail.Message
	if err = errors.Join(err, json.Unmarshal(stored, &got)); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestWithoutSMTPMailGoesToFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	if _, err := mail.Last(dir, ""); !errors.Is(err, mail.ErrNone) {
		t.Errorf("before any mail: %v", err)
	}
	s := sender(t, "AUTH_DATA_DIR", dir, "AUTH_NAME", "Ñandú, S.A.")
	for _, m := range []mail.Message{{Kind: mail.Unlocked, To: ana}, reset, {Kind: mail.Locked, To: "josé@xn--and-6ma2c.example"}} {
		if err := s.Send(t.Context(), "1", m); err != nil {
			t.Fatal(err)
		}
	}
	for to, want := range map[string]mail.Kind{"": mail.Locked, " Ana.Perez@Example.com": mail.Reset, "JOSÉ@ñandú.example": mail.Locked} {
		if got, err := mail.Last(dir, to); err != nil || got.Kind != want || got.Date.IsZero() {
			t.Errorf("last for %q: %+v, %v", to, got.Kind, err)
		}
	}
	if _, err := mail.Last(dir, "luis@example.com"); !errors.Is(err, mail.ErrNone) {
		t.Errorf("for someone else: %v", err)
	}
	files, err := filepath.Glob(filepath.Join(dir, "mail", "*"))
	if err != nil || len(files) != 3 {
		t.Fatalf("files %q, %v", files, err)
	}
	raw, err := os.ReadFile(files[1])
	if err != nil || !strings.Contains(string(raw), "\r\nhttps://id.example.com/auth/reset-password?token="+token+"\r\n") {
		t.Errorf("the link is not whole in the file (%v):\n%s", err, raw)
	}
	if headers, _, _ := strings.Cut(string(raw), "\r\n\r\n"); strings.ContainsAny(headers, "ñÑú") {
		t.Errorf("a header is not encoded:\n%s", headers)
	}
	if info, err := os.Stat(files[1]); err != nil || (info.Mode().Perm() != 0o600 && runtime.GOOS != "windows") {
		t.Errorf("mode: %v, %v", info, err)
	}
}

func TestUnsendableMessages(t *testing.T) {
	for _, m := range []mail.Message{
		{Kind: mail.Reset, To: ana},
		{Kind: mail.Locked},
		{Kind: mail.Locked, To: ana + ", luis@example.com"},
		{Kind: mail.Locked, To: ana + "\r\nBcc: luis@example.com"},
	} {
		if err := sender(t).Send(t.Context(), "1", m); !mail.IsPermanent(err) {
			t.Errorf("%+v: %v", m, err)
		}
	}
	if err := sender(t).Send(t.Context(), "1", mail.Message{Kind: "newer", To: ana}); err == nil || mail.IsPermanent(err) {
		t.Errorf("an unknown kind must wait for a newer process: %v", err)
	}
}
