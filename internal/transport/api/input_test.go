package api_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database/migrate"
	"github.com/portero-auth/portero/internal/platform/token"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/pgcluster"
	"github.com/portero-auth/portero/internal/test/tokentest"
	"github.com/portero-auth/portero/internal/transport/server/request"
)

func TestBadInputNamesItsFieldAndChangesNothing(t *testing.T) {
	const rest = `"password":"Correcta-2468","nombre":"Ana","apellido":"Ruiz"`
	cases := []struct{ path, body, field string }{
		{"/auth/register", ``, "body"},
		{"/auth/register", `{"email":`, "body"},
		{"/auth/register", `[]`, "body"},
		{"/auth/register", `null`, "body"},
		{"/auth/register", `{"email":"a@example.com",` + rest + `} trailing`, "body"},
		{"/auth/register", strings.Repeat("[", 20000), "body"},
		{"/auth/register", `{` + rest + `}`, "email"},
		{"/auth/register", `{"email":null,` + rest + `}`, "email"},
		{"/auth/register", `{"email":42,` + rest + `}`, "email"},
		{"/auth/register", `{"email":"sin-arroba",` + rest + `}`, "email"},
		{"/auth/register", `{"email":"a@example.com\r\nBcc: b@example.com",` + rest + `}`, "email"},
		{"/auth/register", `{"email":"` + strings.Repeat("a", 100) + `@example.com",` + rest + `}`, "email"},
		{"/auth/register", `{"email":"a@example.com",` + rest + `,"telefono":"1\u00002"}`, "telefono"},
		{"/auth/register", `{"email":"a@example.com",` + rest + `,"dni":"` + "\xff\xfe" + `"}`, "dni"},
		{"/auth/register", `{"email":"a@example.com",` + rest + `,"organizacion":"\u0000"}`, "organizacion"},
		{"/auth/register", `{"email":"a@example.com","password":"Correcta-2468","nombre":" ","apellido":"Ruiz"}`, "nombre"},
		{"/auth/register", `{"email":"a@example.com","password":["Correcta-2468"],"nombre":"A","apellido":"R"}`, "password"},
		{"/auth/login", `{"password":"Correcta-2468"}`, "email"},
		{"/auth/login", `{"email":"a@example.com","password":"Correcta-2468","use_cookie":"yes"}`, "use_cookie"},
		{"/auth/login", `{"email":"a@example.com","password":"Correcta-2468","client_type":"toaster"}`, "client_type"},
		{"/auth/refresh", `{}`, "refresh_token"},
		{"/auth/refresh", `{"refresh_token":{}}`, "refresh_token"},
		{"/auth/verify-email", `{"token":""}`, "token"},
		{"/auth/forgot-password", `{"email":"@"}`, "email"},
	}
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		for _, bad := range cases {
			answer := s.Send(http.MethodPost, bad.path, strings.NewReader(bad.body))
			if answer.Outcome() != "VALIDATION_FAILED" || answer.Status != 400 || answer.Field("details.0.field") != bad.field {
				t.Errorf("%s %.80q: want a 400 about %s, got %d %s", bad.path, bad.body, bad.field, answer.Status, answer.Body)
			}
			if bytes.Contains(answer.Body, []byte("Correcta")) {
				t.Errorf("%s echoes the password: %s", bad.path, answer.Body)
			}
		}
		s.With("Content-Type", "text/plain").Login("a@example.com", "x").Refused(400, fault.ValidationFailed).Has("details.0.field", "Content-Type")
		ctx := t.Context()
		apptest.Equal(t, "rows written", s.DB.Cliente.Query().CountX(ctx)+s.DB.LogAutenticacion.Query().CountX(ctx), 0)
		apptest.Equal(t, "passwords in the log", s.Logs.Lines("Correcta"), "")

		s.Send(http.MethodPost, "/auth/register", strings.NewReader(`{"email":"a@example.com",`+rest+`,"telefono":null,"nuevo":1}`)).Expect(201)
	})
}

func TestBadParametersNameThemselves(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		admin := s.Employee("", "admin@example.com", "ADMIN")
		for field, answer := range map[string]apptest.Response{
			"id":          admin.Delete("/auth/sessions/7"),
			"account_id":  admin.Post("/auth/unlock/%00", nil),
			"limit":       admin.Get("/auth/activity?limit=0"),
			"before":      admin.Get("/auth/activity?before=ayer"),
			"empleado_id": admin.Post("/auth/employees", apptest.JSON{"email": "a@example.com", "empleado_id": "7"}),
		} {
			answer.Refused(400, fault.ValidationFailed).Has("details.0.field", field)
		}
	})
}

func TestAnOversizeBodyIsRefused(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	huge := `{"email":"` + strings.Repeat("a", request.MaxBody) + `"}`
	s.Send(http.MethodPost, "/auth/login", strings.NewReader(huge)).Refused(413, fault.PayloadTooLarge)
	undeclared := io.MultiReader(strings.NewReader(huge))
	s.Send(http.MethodPost, "/auth/login", undeclared).Refused(413, fault.PayloadTooLarge)
}

func TestOnlyAGenuineAccessTokenGetsIn(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	key, private := tokentest.OwnKey(t)
	tokentest.Rotate(t, s.DB, s.Keyring, token.Rotation{Key: key, RevokeAll: true})
	user := s.Customer("ana@example.com")
	forged, genuine := tokentest.Spoil(t, user.AccessToken, private)
	s.As(genuine).Get("/auth/me").OK()
	forged["refresh token"] = user.RefreshToken
	for name, bearer := range forged {
		if strings.ContainsFunc(bearer, unicode.IsControl) {
			continue // HTTP cannot carry it
		}
		if answer := s.As(bearer).Get("/auth/me"); answer.Outcome() != "UNAUTHENTICATED" || answer.Status != 401 {
			t.Errorf("%s: got %d %s", name, answer.Status, answer.Body)
		}
	}
	s.With("Authorization", "Basic "+user.AccessToken).Get("/auth/me").Refused(401, fault.Unauthenticated)
	s.Get("/auth/me?access_token="+user.AccessToken).Refused(401, fault.Unauthenticated)
	apptest.Equal(t, "tokens in the log", s.Logs.Lines(user.AccessToken)+s.Logs.Lines(user.RefreshToken), "")
}

func TestAnOutageIsNeverA401(t *testing.T) {
	cluster := dbtest.Cluster(t, pgcluster.Options{})
	cfg := config.Database{URL: cluster.URL("postgres")}
	cfg.MaxConns = 2
	_, err := migrate.Apply(t.Context(), dbtest.Open(t, cfg))
	apptest.Must(t, err)
	s := apptest.Start(t, cfg)
	user := s.Customer("ana@example.com")

	apptest.Must(t, cluster.Crash())
	for _, answer := range []apptest.Response{
		user.Get("/auth/me"), user.Get("/auth/validate"), s.Refresh(user.RefreshToken), s.Login(user.Email, apptest.Password), s.Get("/readyz"),
	} {
		apptest.Equal(t, "Retry-After", answer.Refused(503, fault.Unavailable).Header.Get("Retry-After"), "1")
	}
	s.Do(http.MethodHead, "/healthz", nil).OK()
	s.Get("/.well-known/jwks.json").OK().Has("keys.#", "1")

	apptest.Must(t, cluster.Start(t.Context()))
	apptest.Eventually(t, "recovery", func() bool { return user.Get("/auth/me").Status == 200 })
	s.Refresh(user.RefreshToken).OK()
}

func TestTheOpenAPIDocumentCoversEveryJSONRoute(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	document := apptest.Decode[struct {
		Paths map[string]map[string]json.RawMessage
	}](s.Get("/openapi.json").OK().Has("openapi", "3.1.0"))
	router, err := s.Router()
	apptest.Must(t, err)
	parameter := regexp.MustCompile(`:(\w+)`)
	for _, route := range router.Routes() {
		path := parameter.ReplaceAllString(route.Path, "{$1}")
		if strings.Contains(route.Handler, "humagin") && document.Paths[path][strings.ToLower(route.Method)] == nil {
			t.Errorf("%s %s is not in the document", route.Method, path)
		}
	}
	login := document.Paths["/auth/login"]["post"]
	apptest.Equal(t, "error schema", apptest.Field(login, "responses.default.content.application/json.schema.$ref"), "#/components/schemas/Problem")
}
