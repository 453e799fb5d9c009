package upgrade

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/webhooktest"
)

// The people of a fixture, each named for what they show.
const (
	signedIn   = "signed-in@example.com"
	unverified = "unverified@example.com"
	resetting  = "resetting@example.com"
	awaiting   = "awaiting-mail@example.com"
	withFactor = "second-factor@example.com"
	linked     = "linked@example.com"
	locked     = "locked@example.com"
	erased     = "erased@example.com"
	cashier    = "cashier@example.com"
	newcomer   = "newcomer@example.com"
	atShop     = "at-the-shop@example.com"

	publicURL        = "http://portero.test"
	returnURL        = "https://shop.example.com/back"
	earlierPassword  = "Anterior-1357"
	lostResponseKey  = "a key of sixteen or more characters"
	providerClientID = "portero"
	providerSecret   = "a client secret for these tests"
)

// held is what people and programs had in their hands when a fixture was recorded.
type held struct {
	At time.Time

	Access, Refresh, Spent, LoggedOut, Retriable string
	FeedCursor                                   string
	Cookies                                      string
	VerifyLink, ResetLink                        string
	TempToken, MFAToken                          string
	TOTPSecret, RecoveryCode                     string
	SyncKey                                      string

	Format2 heldSinceFormat2
}

// dialect is one database's part of a fixture. Its addresses are fixed because the data names them.
type dialect struct {
	name                      string
	empty                     func(testing.TB) config.Database
	subscriber, provider, app string
}

var dialects = []dialect{
	{"sqlite", dbtest.EmptySQLite, "127.0.0.1:24801", "127.0.0.1:24802", "127.0.0.1:24805"},
	{"postgres", dbtest.EmptyPostgres, "127.0.0.1:24803", "127.0.0.1:24804", "127.0.0.1:24806"},
}

const feedKey = "a-feed-key-for-these-tests-and-for-nothing-else"

// surroundings starts the subscriber and the identity provider, and returns the centre's settings.
func (d dialect) surroundings(t *testing.T) (*webhooktest.Subscriber, *mockoidc.MockOIDC, []string) {
	provider, err := mockoidc.NewServer(nil)
	apptest.Must(t, err)
	provider.ClientID, provider.ClientSecret = providerClientID, providerSecret
	apptest.Must(t, provider.Start(listenAt(t, d.provider), nil))
	t.Cleanup(func() { _ = provider.Server.Close() })

	subscriber := webhooktest.StartAt(t, d.subscriber)
	return subscriber, provider, append(subscriber.Settings(),
		"AUTH_PUBLIC_URL="+publicURL, "AUTH_REDIRECT_URLS="+returnURL, "AUTH_FEED_KEYS="+feedKey)
}

func listenAt(t *testing.T, address string) (listener net.Listener) {
	apptest.Eventually(t, "another test to leave "+address, func() bool {
		listener, _ = new(net.ListenConfig).Listen(t.Context(), "tcp", address)
		return listener != nil
	})
	return listener
}

func (d dialect) file(folder, name string) string { return filepath.Join(folder, d.name+"-"+name) }

// save stores a database that no program has open.
func (d dialect) save(t *testing.T, folder, name string, database config.Database) {
	var content []byte
	if database.URL != "" {
		content = runPostgresTool(t, nil, "pg_dump", "--no-owner", "--no-privileges", database.URL)
		// Only the newest psql knows these two lines.
		content = regexp.MustCompile(`(?m)^\\(un)?restrict .*\n`).ReplaceAll(content, nil)
	} else {
		var err error
		content, err = os.ReadFile(database.File)
		apptest.Must(t, err)
	}
	writePacked(t, d.file(folder, name+".gz"), content)
}

func (d dialect) restore(t *testing.T, folder, name string) config.Database {
	database, content := d.empty(t), readPacked(t, d.file(folder, name+".gz"))
	if database.URL != "" {
		runPostgresTool(t, content, "psql", "--quiet", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", database.URL)
	} else {
		apptest.Must(t, os.WriteFile(database.File, content, 0o600))
	}
	return database
}

func runPostgresTool(t *testing.T, input []byte, name string, args ...string) []byte {
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), dbtest.Tool(t, name), args...)
	command.Stdin, command.Stderr = bytes.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v: %s", name, err, &complaints)
	}
	return output
}

func writePacked(t *testing.T, path string, content []byte) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(content)
	apptest.Must(t, err)
	apptest.Must(t, packer.Close())
	apptest.Must(t, os.WriteFile(path, packed.Bytes(), 0o644))
}

func readPacked(t *testing.T, path string) []byte {
	unpacker, err := gzip.NewReader(bytes.NewReader(readFile(t, path)))
	apptest.Must(t, err)
	content, err := io.ReadAll(unpacker)
	apptest.Must(t, err)
	return content
}

func readFile(t *testing.T, path string) []byte {
	content, err := os.ReadFile(path)
	apptest.Must(t, err)
	return content
}

func (d dialect) saveHeld(t *testing.T, folder string, things held) {
	encoded, err := json.MarshalIndent(things, "", "  ")
	apptest.Must(t, err)
	apptest.Must(t, os.WriteFile(d.file(folder, "held.json"), append(encoded, '\n'), 0o644))
}

func (d dialect) held(t *testing.T, folder string) (things held) {
	apptest.Must(t, json.Unmarshal(readFile(t, d.file(folder, "held.json")), &things))
	return things
}

func releases(t *testing.T) []string {
	folders, err := filepath.Glob("testdata/format-*")
	if err != nil || len(folders) == 0 {
		t.Fatalf("no release is recorded: %v", err)
	}
	return folders
}

func newBrowser(t *testing.T) apptest.Client {
	browser := apptest.NewClient(t, "")
	browser.HTTP.Jar, _ = cookiejar.New(nil)
	return browser
}

// signInThrough goes to the provider and back, and returns the answer to the app's exchange.
func signInThrough(t *testing.T, provider *mockoidc.MockOIDC, portero apptest.Client, email string) apptest.Response {
	provider.QueueUser(&mockoidc.MockUser{Subject: "one-subject", Email: email, EmailVerified: true})
	browser, address := newBrowser(t), portero.URL+"/sso/principal/staff/start?redirect_uri="+url.QueryEscape(returnURL)
	for _, status := range []int{http.StatusSeeOther, http.StatusFound, http.StatusSeeOther} {
		address = strings.Replace(browser.Get(address).Expect(status).Header.Get("Location"), publicURL, portero.URL, 1)
	}
	return portero.Post("/auth/sso/exchange", apptest.JSON{"code": strings.TrimPrefix(address, returnURL+"?code=")})
}
