package guessable_test

import (
	"crypto/sha1" //nolint:gosec // the API's own hash
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/password/guessable"
)

var known = guessable.Known{
	Person: []string{"Yaretzi", "Ruiz Huamán", "yare.ruiz88", "+51 987 654 210"}, Shop: []string{"Zapaterías Quipu S.A."},
}

// checker returns why a password is refused, in English, or nothing.
func checker(t *testing.T, log io.Writer, settings ...string) func(plain string) string {
	t.Helper()
	values := map[string]string{"AUTH_DATA_DIR": t.TempDir(), "AUTH_NAME": "Tienda Inti"}
	for pair := range slices.Chunk(settings, 2) {
		values[pair[0]] = pair[1]
	}
	cfg, err := config.FromValues(values)
	if err != nil {
		t.Fatal(err)
	}
	lists, err := guessable.New(cfg, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	return func(plain string) string {
		if refusal, refused := fault.As(lists.Check(t.Context(), "password", plain, known)); refused {
			return refusal.Details[0].Message.EN
		}
		return ""
	}
}

func TestWhatIsGuessableAndWhy(t *testing.T) {
	check := checker(t, io.Discard)
	for why, passwords := range map[string]string{
		"too common": `Password1 P@ssw0rd1 Qwerty123 Abcd1234 Aa123456 Welcome2025! Iloveyou1 Summer2026 Aaaaaaa1 1qaz2WSX Admin123!
			Contraseña1 Contrasena123 C0ntraseña1 Hola2024! Hola1234 HolaMundo1 Barcelona2024 Real-Madrid-2026 BocaJuniors12 AlianzaLima1901
			TeAmoMama1 ¡Bienvenido2025! Perú2026* Verano2025. MiClave123 Chivas2023 Password1Password1Password1Password1Password1`,
		"your name":   "Yaretzi1 YaretziRuiz1990 Y4r3tzi2024! Huaman-15031990 Yare.ruiz88 Ab987654210",
		"site's name": "TiendaInti1 Quipu2026! Zapaterías-Quipu-1",
	} {
		for plain := range strings.FieldsSeq(passwords) {
			if got := check(plain); !strings.Contains(got, why) || !strings.Contains(got, "unrelated words") {
				t.Errorf("%s: got %q, want %q", plain, got, why)
			}
		}
	}
	for _, plain := range []string{
		"Correcta-2468", "xK9mQ2vL", "Gato-Nube-Tenedor-7", "caballo Grapa 9 pila", "Yaretzi come 9 alcachofas", "Pintiparado-Brújula-4", "密码很长很安全Ab1密码",
		"4@8({[<369!|170$5+%2aB4@8({[<369!|170$5+%2aB", password.Temporary(),
	} {
		if got := check(plain); got != "" {
			t.Errorf("%s is refused: %s", plain, got)
		}
	}
}

func TestRandomPasswordsPass(t *testing.T) {
	const alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	check, random := checker(t, io.Discard), rand.New(rand.NewPCG(1, 2))
	for range 500 {
		plain := make([]byte, 12)
		for i := range plain {
			plain[i] = alphabet[random.IntN(len(alphabet))]
		}
		if got := check(string(plain)); got != "" {
			t.Errorf("%s is refused: %s", plain, got)
		}
	}
}

func TestTheOperatorsListIsAdded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list.txt")
	if err := os.WriteFile(path, []byte("\uFEFFGato-Nube-Tenedor-7\r\n\r\nñuqanchikwasi\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	check := checker(t, io.Discard, "AUTH_PASSWORD_BLOCKLIST_FILE", path)
	for plain, refused := range map[string]bool{"gato-nube-TENEDOR-7": true, "Nuqanchikwasi2026!": true, "Gato-Nube-Cuchara-7": false} {
		if got := check(plain); (got != "") != refused {
			t.Errorf("%s: got %q", plain, got)
		}
	}
	_, err := guessable.New(&config.Config{Passwords: config.Passwords{BlocklistFile: path + ".missing"}}, nil)
	if err == nil || !strings.Contains(err.Error(), "AUTH_PASSWORD_BLOCKLIST_FILE") {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestTheRangeServiceLearnsFiveCharactersAndBlocksNobodyWhenDown(t *testing.T) {
	const plain = "Gato-Nube-Tenedor-7"
	hash := fmt.Sprintf("%X", sha1.Sum([]byte(plain))) //nolint:gosec // the API's own hash
	for name, each := range map[string]struct {
		answer            http.HandlerFunc
		refused, reported bool
	}{
		"seen":    {answer: func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, "%035d:3\r\n%s:12\r\n", 0, hash[5:]) }, refused: true},
		"padding": {answer: func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, "%s:0\r\n", hash[5:]) }},
		"unseen":  {answer: func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, "%035d:3", 0) }},
		"failing": {answer: func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }, reported: true},
		"silent":  {answer: func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }, reported: true},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.RequestURI != "/range/"+hash[:5] || r.ContentLength != 0 || r.Header.Get("Add-Padding") != "true" || len(r.Header) > 3 {
				t.Errorf("the service was sent %s with %v", r.RequestURI, r.Header)
			}
			each.answer(w, r)
		}))
		var log strings.Builder
		got := checker(t, &log, "AUTH_PWNED_PASSWORDS_URL", server.URL)(plain)
		if strings.Contains(got, "breach") != each.refused || (log.Len() > 0) != each.reported || strings.Contains(log.String(), hash[:5]) {
			t.Errorf("%s: got %q, and the log has %q", name, got, &log)
		}
		server.Close()
	}
}
