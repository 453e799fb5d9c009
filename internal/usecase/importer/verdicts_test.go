package importer_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/usecase/importer"
)

// In each, allauth has verified the first user's email, has not verified the second's, and has verified the third's for someone else.
var allauthExports = []string{
	`[{"model":"account.emailaddress","pk":7,"fields":{"user":1,"email":"YES%[1]d@x.pe","verified":true,"primary":true}},
	{"model":"auth.user","pk":1,"fields":{"password":"%[2]s","email":"yes%[1]d@x.pe"}},
	{"model":"auth.user","pk":2,"fields":{"password":"%[2]s","email":"no%[1]d@x.pe"}},
	{"model":"auth.user","pk":3,"fields":{"password":"%[2]s","email":"other%[1]d@x.pe"}},
	{"model":"account.emailaddress","pk":8,"fields":{"user":2,"email":"no%[1]d@x.pe","verified":false,"primary":true}},
	{"model":"account.emailaddress","pk":9,"fields":{"user":1,"email":"other%[1]d@x.pe","verified":true,"primary":false}}]`,

	`[{"model":"auth.user","fields":{"password":"%[2]s","username":"u1.%[1]d","email":"yes%[1]d@x.pe"}},
	{"model":"auth.user","fields":{"password":"%[2]s","username":"u2.%[1]d","email":"no%[1]d@x.pe"}},
	{"model":"auth.user","fields":{"password":"%[2]s","username":"u3.%[1]d","email":"other%[1]d@x.pe"}},
	{"model":"account.emailaddress","fields":{"user":[ "u1.%[1]d" ],"email":"yes%[1]d@x.pe","verified":true}},
	{"model":"account.emailaddress","fields":{"user":["u2.%[1]d"],"email":"no%[1]d@x.pe","verified":false}},
	{"model":"account.emailaddress","fields":{"user":["u1.%[1]d"],"email":"other%[1]d@x.pe","verified":true}}]`,

	"COPY public.account_emailaddress (id, email, verified, \"primary\", user_id) FROM stdin;\n" +
		"7\tyes%[1]d@x.pe\tt\tt\t1\n8\tno%[1]d@x.pe\tf\tt\t2\n9\tother%[1]d@x.pe\tt\tf\t1\n\\.\n" +
		"COPY public.auth_user (id, password, last_login, is_superuser, email) FROM stdin;\n" +
		"1\t%[2]s\t\\N\tf\tyes%[1]d@x.pe\n2\t%[2]s\t\\N\tf\tno%[1]d@x.pe\n3\t%[2]s\t\\N\tf\tother%[1]d@x.pe\n\\.\n",
}

func TestWhatAllauthVerifiedCarriesOver(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		n := 0
		for _, export := range allauthExports {
			for _, vouched := range []bool{false, true} {
				n++
				run(s, fmt.Sprintf(export, n, oldHash), importer.Request{Verified: vouched})
				for name, want := range map[string]bool{"yes": true, "no": false, "other": vouched} {
					email := fmt.Sprintf("%s%d@x.pe", name, n)
					apptest.Equal(t, email+" is verified", s.Row(email).EmailVerificado, want)
				}
			}
		}
	})
}

func TestKeycloaksForcedChangeHoldsForAnEmployee(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		const user = `{"username":"%s@x.pe","emailVerified":true,"tipo_usuario":"%s","requiredActions":[%s],"credentials":[{"type":"password","value":"%s"}]}` + "\n"
		report := run(s, fmt.Sprintf(user, "forced", "EMPLEADO", `"UPDATE_PASSWORD"`, oldPassword)+fmt.Sprintf(user, "free", "EMPLEADO", "", oldPassword)+
			fmt.Sprintf(user, "customer", "", `"UPDATE_PASSWORD"`, oldPassword), importer.Request{})
		asked := s.Login("forced@x.pe", oldPassword).Refused(http.StatusForbidden, fault.PasswordChangeRequired)
		s.As(asked.Field("temp_token")).Post("/auth/change-password", apptest.JSON{"new_password": apptest.Password}).OK()
		s.Login("free@x.pe", oldPassword).OK()
		s.Login("customer@x.pe", oldPassword).OK()
		apptest.Equal(t, "the notes", fmt.Sprint(report.Notes), "[{had to change their password there; only employees are asked to here 1}]")
	})
}
