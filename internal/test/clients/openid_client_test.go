package clients_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/need"
	"github.com/portero-auth/portero/internal/test/oidctest"
	"github.com/portero-auth/portero/internal/usecase/apps"
)

// testdata/openid-client.js holds the flows. It asks on its standard output for what only
// a person can do, and reads the result on its standard input.
func TestOpenIDClientPassesEveryFlow(t *testing.T) {
	node := need.NodeModules(t, "testdata")
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		told := make(chan string, 100)
		listener := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { told <- r.PostFormValue("logout_token") }))
		defer listener.Close()
		add := func(in apps.NewApp) apps.App { return oidctest.Add(s, in).App }
		setup, err := json.Marshal(apptest.JSON{
			"issuer": s.URL, "account": s.Employee("", luis, "SOPORTE").ID, "email": luis, "callback": oidctest.Callback,
			"server": add(apps.NewApp{Code: "server", AppEdit: apps.AppEdit{Grants: new(apps.Grants()), Scopes: list("stock:read")}}),
			"public": add(apps.NewApp{Code: "public", Public: true, AppEdit: apps.AppEdit{Grants: list("authorization_code", "refresh_token", "device_code")}}),
			"third":  add(apps.NewApp{Code: "third", ThirdParty: true}),
			"leaving": add(apps.NewApp{Code: "leaving", AppEdit: apps.AppEdit{
				BackchannelURI: &listener.URL, PostLogoutURIs: list("https://shop.example.com/bye"),
			}}),
		})
		apptest.Must(t, err)

		script, complaints := exec.CommandContext(t.Context(), node, "testdata/openid-client.js"), &apptest.Buffer{}
		script.Env, script.Stderr = []string{"SETUP=" + string(setup)}, complaints
		results, err := script.StdinPipe()
		apptest.Must(t, err)
		requests, err := script.StdoutPipe()
		apptest.Must(t, err)
		apptest.Must(t, script.Start())

		v, finished := oidctest.NewVisitor(s), false
		for lines := bufio.NewScanner(requests); lines.Scan(); {
			var result string
			switch act, argument, _ := strings.Cut(lines.Text(), " "); act {
			case "open":
				result = v.Open(argument).URL.String()
			case "sign-in":
				result = v.SignIn(luis).URL.String()
			case "decide":
				result = v.Decide(argument).URL.String()
			case "read-form":
				result = v.Hidden().Encode()
			case "read-logout-token":
				apptest.Eventually(t, "a logout token", func() bool { return len(told) > 0 })
				result = <-told
			case "finish":
				finished = true
			}
			_, _ = fmt.Fprintln(results, result) // if the script has died, Wait says so
		}
		if err := script.Wait(); err != nil || !finished {
			t.Fatalf("the script did not reach its end: %v\n%s", err, complaints)
		}
	})
}
