package importer_test

import (
	"fmt"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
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

	`[{"model":"shop.user","pk":1,"fields":{"password":"%[2]s","email":"yes%[1]d@x.pe"}},
	{"model":"shop.user","pk":2,"fields":{"password":"%[2]s","username":"u2.%[1]d","email":"no%[1]d@x.pe"}},
	{"model":"shop.user","pk":3,"fields":{"password":"%[2]s","email":"other%[1]d@x.pe"}},
	{"model":"account.emailaddress","fields":{"user":["yes%[1]d@x.pe"],"email":"yes%[1]d@x.pe","verified":true}},
	{"model":"account.emailaddress","fields":{"user":["no%[1]d@x.pe"],"email":"no%[1]d@x.pe","verified":false}},
	{"model":"account.emailaddress","fields":{"user":["yes%[1]d@x.pe"],"email":"other%[1]d@x.pe","verified":true}}]`,

	`[{"type":"header","version":"5"},{"type":"table","name":"account_emailaddress","data":[
	{"email":"yes%[1]d@x.pe","verified":"1","user_id":"1"},{"email":"no%[1]d@x.pe","verified":"0","user_id":"2"},
	{"email":"other%[1]d@x.pe","verified":"1","user_id":"1"}]},{"type":"table","name":"auth_user","data":[
	{"id":"1","password":"%[2]s","last_login":null,"is_superuser":"0","email":"yes%[1]d@x.pe"},
	{"id":"2","password":"%[2]s","last_login":null,"is_superuser":"0","email":"no%[1]d@x.pe"},
	{"id":"3","password":"%[2]s","last_login":null,"is_superuser":"0","email":"other%[1]d@x.pe"}]}]`,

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

func TestADamagedRowOfAllauthsStopsTheImport(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	content := "INSERT INTO auth_user (id, last_login, is_superuser, email) VALUES (1, NULL, 0, 'a@x.pe');\n" +
		"INSERT INTO account_emailaddress (email, verified, user_id) VALUES ('a@x.pe', 0);"
	_, err := s.Import.Run(t.Context(), apptest.Operator, importer.Request{File: file(content), Verified: true})
	apptest.Equal(t, "the error", fmt.Sprint(err), "line 2, record 1: a row of account_emailaddress cannot be read: it has 2 values and the table 3 columns")
	apptest.Equal(t, "accounts", accounts(s), 0)
}
