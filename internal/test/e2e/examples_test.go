package e2e_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/browsertest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
	"github.com/portero-auth/portero/internal/test/need"
)

// The steps are those of docs/building/sign-in.md.
func TestTheExamplesSignSomeoneInAndOut(t *testing.T) {
	t.Parallel()
	const examples, feedKey, email = "../../../examples/", "a-feed-key-for-the-example-in-go-0123456789", "ana@example.com"
	for name, prepare := range map[string]func(t *testing.T) *exec.Cmd{
		"Go": func(t *testing.T) *exec.Cmd {
			program := filepath.Join(t.TempDir(), "example")
			if output, err := exec.Command("go", "build", "-o", program, examples+"go").CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, output)
			}
			return exec.Command(program)
		},
		"Node": func(t *testing.T) *exec.Cmd {
			return exec.Command(need.NodeModules(t, examples+"node"), examples+"node/app.js")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			example, address := prepare(t), e2e.FreeAddress(t)
			install := e2e.Install(t, dbtest.SQLite(t), "AUTH_ADDR="+address, "AUTH_FEED_KEYS="+feedKey)
			install.Launch(address).AwaitReady()
			_, port, _ := strings.Cut(e2e.FreeAddress(t), ":")
			home := "http://localhost:" + port + "/"
			added := install.Ctl("apps", "add", "shop", "--name", "Tienda Sol", "--redirect-uri", home+"callback", "--post-logout-uri", home)
			example.Env = append(regexp.MustCompile(`OIDC_\S+`).FindAllString(added.Stdout, -1), "PORT="+port, "PORTERO_FEED_KEY="+feedKey)
			startExample(t, example)

			b := browsertest.Start(t, "http://"+address)
			b.Visit(home).Shows(name + " example").Follow("a").Shows("Tienda Sol").Follow(".aside a")
			b.Fill("#nombre", "Ana").Fill("#apellido", "<Ruiz>").Fill("#email", email).Fill("#password", apptest.Password).Enter()
			b.Visit(install.Mail.Wait(t, email, mail.Verify).Link).Follow("main button").Shows("Hello, Ana <Ruiz> (" + email + ")")
			if name == "Go" {
				b.Shows(`"user_type":"CLIENTE"`)
				apptest.NewClient(t, home).Get("api/whoami").Expect(401)
			}
			b.Follow("button").Shows("Sign in").Follow("a").At("/login").SignIn(email, apptest.Password).Shows("Hello")
			b.Visit(home + "callback?code=forged&state=forged").Shows("Hello")

			install.Ctl("revoke-sessions", email, "--yes")
			apptest.Eventually(t, "the app to learn of it", func() bool { return strings.Contains(b.Visit(home).Text("body"), "Sign in") })
		})
	}
}

func startExample(t *testing.T, example *exec.Cmd) {
	t.Helper()
	output := &apptest.Buffer{}
	example.Stdout, example.Stderr = output, output
	apptest.Must(t, example.Start())
	t.Cleanup(func() {
		_ = example.Process.Kill()
		_ = example.Wait()
	})
	apptest.Eventually(t, "the example to start", func() bool { return output.String() != "" })
	if !strings.HasPrefix(output.String(), "Open ") {
		t.Fatal(output)
	}
}
