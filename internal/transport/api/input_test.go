package api_test

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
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
