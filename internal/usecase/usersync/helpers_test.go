package usersync_test

import (
	"cmp"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/ent"
	"github.com/portero-auth/portero/ent/cuentausuario"
	synclog "github.com/portero-auth/portero/ent/logsincronizacionusuario"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/account"
	"github.com/portero-auth/portero/internal/usecase/role"
	"github.com/portero-auth/portero/internal/usecase/usersync"
)

const (
	ana  = "ana@example.com"
	luis = "luis@example.com"
)

var operator = apptest.Operator

// site is one installation.
type site struct {
	*apptest.Service
	t      *testing.T
	tenant string
}

// shop is a site that reaches its centre through a link that the test controls.
type shop struct {
	site
	key usersync.ShopKey
	// down refuses requests, and deaf delivers them but loses the answers.
	down, deaf *atomic.Bool
	// centre is where the link leads.
	centre *atomic.Pointer[url.URL]
	// carried is every request that crossed, and every answer.
	carried *apptest.Buffer
}

// linked runs a test with each database at the centre and the other at a shop that syncs only when told to.
func linked(t *testing.T, test func(t *testing.T, centre site, shop shop), settings ...string) {
	t.Helper()
	t.Parallel()
	dbtest.Each(t, func(t *testing.T, cfg config.Database) {
		centre := site{Service: apptest.Start(t, cfg), t: t, tenant: "acme"}
		centre.Tenant("acme", nil)
		other := dbtest.Postgres
		if centre.DB.Postgres() {
			other = dbtest.SQLite
		}
		test(t, centre, centre.openShop(other(t), settings...))
	})
}

func (s site) openShop(cfg config.Database, settings ...string) shop {
	s.t.Helper()
	key, err := s.Sync.IssueKey(s.t.Context(), operator, s.tenant, "")
	apptest.Must(s.t, err)
	opened := shop{key: key, down: new(atomic.Bool), deaf: new(atomic.Bool), centre: new(atomic.Pointer[url.URL]), carried: &apptest.Buffer{}}
	opened.pointAt(s)
	proxy := &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(opened.centre.Load()) },
		ModifyResponse: func(r *http.Response) error {
			if r.Body = tee(r.Body, opened.carried); opened.deaf.Load() {
				r.StatusCode = http.StatusGatewayTimeout
			}
			return nil
		},
	}
	link := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if opened.down.Load() {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		r.Body = tee(r.Body, opened.carried)
		proxy.ServeHTTP(w, r)
	}))
	s.t.Cleanup(link.Close)
	base := []string{"AUTH_SYNC_URL=" + link.URL, "AUTH_SYNC_KEY=" + key.Secret, "AUTH_SYNC_AUTO=false", "AUTH_SYNC_INTERVAL=0"}
	opened.site = site{Service: apptest.Start(s.t, cfg, append(base, settings...)...), t: s.t}
	return opened
}

func tee(body io.ReadCloser, to io.Writer) io.ReadCloser {
	return struct {
		io.Reader
		io.Closer
	}{io.TeeReader(body, to), body}
}

func (s shop) pointAt(centre site) {
	address, err := url.Parse(centre.URL)
	apptest.Must(centre.t, err)
	s.centre.Store(address)
}

func (s shop) run() usersync.RunReport {
	s.t.Helper()
	report, err := s.Sync.Run(s.t.Context(), operator)
	apptest.Must(s.t, err)
	return report
}

func (s shop) failRun(cause string) {
	s.t.Helper()
	if _, err := s.Sync.Run(s.t.Context(), operator); err == nil || !strings.Contains(err.Error(), cause) {
		s.t.Fatalf("the run ended with %v, want %q", err, cause)
	}
}

func (s site) add(email string) uuid.UUID {
	s.t.Helper()
	return s.Create(s.tenant, person.New{Profile: person.Profile{Email: email, Name: "Ana", Surname: "Ruiz"}})
}

func (s site) hire(email string) uuid.UUID {
	s.t.Helper()
	return s.Create(s.tenant, person.New{Profile: person.Profile{Email: email, Name: "Luis", Surname: "Vega"}, Employee: true})
}

func (s site) edit(id uuid.UUID, edit account.ProfileEdit) {
	s.t.Helper()
	_, err := s.Accounts.EditProfile(s.t.Context(), operator, id, edit)
	apptest.Must(s.t, err)
}

func (s site) setActive(id uuid.UUID, active bool) {
	s.t.Helper()
	change := s.Accounts.Deactivate
	if active {
		change = s.Accounts.Activate
	}
	apptest.Must(s.t, change(s.t.Context(), operator, id))
}

func (s site) erase(id uuid.UUID) {
	s.t.Helper()
	apptest.Must(s.t, s.Privacy.Erase(s.t.Context(), operator, id))
}

// exec writes as another program would.
func (s site) exec(statement string) {
	s.t.Helper()
	s.Write(func(tx *database.Tx) error {
		_, err := tx.SQL.ExecContext(s.t.Context(), statement)
		return err
	})
}

func (s site) profile(id uuid.UUID) person.Profile {
	s.t.Helper()
	profile, err := person.LoadProfile(s.t.Context(), s.DB.Client, id)
	apptest.Must(s.t, err)
	return profile
}

func (s site) has(id uuid.UUID) bool {
	s.t.Helper()
	found, err := s.DB.CuentaUsuario.Query().Where(cuentausuario.ID(id)).Exist(s.t.Context())
	apptest.Must(s.t, err)
	return found
}

func (s site) active(id uuid.UUID) bool { return !person.Disabled(s.Row(s.profile(id).Email)) }

func (s site) log() []*ent.LogSincronizacionUsuario {
	s.t.Helper()
	rows, err := s.DB.LogSincronizacionUsuario.Query().Order(synclog.ByID()).All(s.t.Context())
	apptest.Must(s.t, err)
	return rows
}

func (s site) outcomes() (got []string) {
	for _, row := range s.log() {
		got = append(got, string(row.Direccion)+" "+string(row.Operacion)+" "+string(row.Estado))
	}
	return got
}

func (s site) expectLog(want ...string) {
	s.t.Helper()
	apptest.Equal(s.t, "sync log", strings.Join(s.outcomes(), ", "), strings.Join(want, ", "))
}

func (s site) failures() int {
	s.t.Helper()
	failures, err := s.Sync.Failures(s.t.Context())
	apptest.Must(s.t, err)
	return failures
}

func lacks(t *testing.T, where, content string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(content, text) {
			t.Errorf("%s holds %q", where, text)
		}
	}
}

// keyOnly is a shop of which the test holds just the key, and sends with it whatever it likes.
func (s site) keyOnly() shop {
	s.t.Helper()
	key, err := s.Sync.IssueKey(s.t.Context(), operator, s.tenant, "")
	apptest.Must(s.t, err)
	return shop{site: site{t: s.t}, key: key}
}

// promote gives an account a role here. With permissions, it is a role of the tenant's own.
func (s site) promote(id uuid.UUID, code string, permissions ...string) {
	s.t.Helper()
	if len(permissions) > 0 {
		edit := role.RoleEdit{Name: &code, Permissions: &permissions}
		_, err := s.Roles.Create(s.t.Context(), operator, role.NewRole{Code: code, Tenant: cmp.Or(s.tenant, "principal"), RoleEdit: edit})
		apptest.Must(s.t, err)
	}
	apptest.Must(s.t, s.Roles.Grant(s.t.Context(), operator, id, code, time.Time{}))
}

func (s shop) send(centre site, replicas ...usersync.Replica) usersync.ExchangeReply {
	s.t.Helper()
	return apptest.Decode[usersync.ExchangeReply](centre.As(s.key.Secret).Post(usersync.ExchangePath, apptest.JSON{
		"clave_id": s.key.ID, "intercambios": 0, "cursor": 0, "tipo": "manual", "direccion": "both", "recibir": true, "cuentas": replicas,
	}).OK())
}
