// Command go is a small web app that hands its sign-in to Portero, and an API of its own behind guard.
// docs/building/sign-in.md says how to run it.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"golang.org/x/oauth2"

	"github.com/portero-auth/portero/guard"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	issuer, id, secret := os.Getenv("OIDC_ISSUER"), os.Getenv("OIDC_CLIENT_ID"), os.Getenv("OIDC_CLIENT_SECRET")
	if issuer == "" || id == "" || secret == "" {
		return errors.New("set OIDC_ISSUER, OIDC_CLIENT_ID and OIDC_CLIENT_SECRET, as `authctl apps add` prints them")
	}
	port := cmp.Or(os.Getenv("PORT"), "3000")
	app, err := discover(context.Background(), issuer, id, secret, "http://localhost:"+port+"/")
	if err != nil {
		return err
	}
	// With a feed key, the API refuses an ended session's token within a second, and not only once it expires.
	g, err := guard.New(guard.Config{URL: issuer, FeedKey: os.Getenv("PORTERO_FEED_KEY")})
	if err != nil {
		return err
	}
	defer g.Close()

	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", app.index)
	mux.HandleFunc("GET /login", app.login)
	mux.HandleFunc("GET /callback", app.callback)
	mux.HandleFunc("POST /logout", app.logout)
	mux.Handle("GET /api/whoami", g.Require()(http.HandlerFunc(whoami)))

	listener, err := net.Listen("tcp", "127.0.0.1:"+port)
	if err != nil {
		return err
	}
	fmt.Println("Open", app.home)
	return (&http.Server{Handler: mux, ReadHeaderTimeout: 5 * time.Second}).Serve(listener)
}

// whoami stands for any service of yours. It knows the caller from the access token alone.
func whoami(w http.ResponseWriter, r *http.Request) {
	user, _ := guard.CurrentUser(r.Context())
	w.Header().Set("Content-Type", "application/json")
	if err := json.NewEncoder(w).Encode(map[string]string{"account_id": user.AccountID, "user_type": string(user.Type)}); err != nil {
		log.Print(err)
	}
}

type page struct{ Name, Email, FromAPI string }

var pageTemplate = template.Must(template.New("").Parse(`<!doctype html><title>Go example</title><h1>Go example</h1>
{{if .FromAPI}}<p>Hello, {{.Name}} ({{.Email}})</p>
<p>The API behind guard says: <code>{{.FromAPI}}</code></p>
<form method="post" action="/logout"><button>Sign out</button></form>
{{else}}<a href="/login">Sign in</a>{{end}}`))

func (a *app) index(w http.ResponseWriter, r *http.Request) {
	current := a.sessions.get(r)
	answer, err := a.callAPI(r.Context(), current)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	w.Header().Set("Cache-Control", "no-store")
	if err := pageTemplate.Execute(w, page{Name: current.Name, Email: current.Email, FromAPI: answer}); err != nil {
		log.Print(err)
	}
}

// callAPI returns nothing once the session has ended at Portero. An outage is an error, and signs nobody out.
func (a *app) callAPI(ctx context.Context, current session) (string, error) {
	if current.tokens == nil {
		return "", nil
	}
	answer, err := oauth2.NewClient(ctx, current.tokens).Get(a.home + "api/whoami")
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok && refused.ErrorCode == "invalid_grant" {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	defer answer.Body.Close()
	switch answer.StatusCode {
	case http.StatusOK:
		body, err := io.ReadAll(answer.Body)
		return string(body), err
	case http.StatusUnauthorized:
		return "", nil
	}
	return "", errors.New("the API answered " + answer.Status)
}
