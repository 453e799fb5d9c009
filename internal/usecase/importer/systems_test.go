package importer_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/password"
	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/usecase/importer"
	"github.com/portero-auth/portero/internal/usecase/operations"
	"github.com/portero-auth/portero/internal/usecase/signin"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	apptest.Must(t, err)
	return string(content)
}

func withConfig(t *testing.T, name string, in importer.Request) importer.Request {
	t.Helper()
	for _, config := range []string{"firebase-hash-config.txt", "prestashop-cookie-key.txt"} {
		if name[:4] == config[:4] {
			in.HashConfig = []byte(sample(t, config))
		}
	}
	return in
}

// expected is one of the made-up people of testdata.
type expected struct {
	Email, Password, Nombre, Apellido string
	Verified                          *bool
	Active                            bool
}

func TestEverySystemMovesInUntouched(t *testing.T) {
	var files map[string][]expected
	apptest.Must(t, json.Unmarshal([]byte(sample(t, "expected.json")), &files))
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		for name, people := range files {
			report := run(s, sample(t, name), withConfig(t, name, importer.Request{Verified: true}))
			if system := sheet.Key(report.System); system != "" && system[:4] != name[:4] || system == "" && name[:5] != "excel" {
				t.Errorf("%s was taken for %q", name, report.System)
			}
			apptest.Equal(t, name, fmt.Sprint(report.Imported, report.SuspectColumns, report.Notes), fmt.Sprint(len(people), " [] []"))
			for _, want := range people {
				arrived(t, s, want)
			}
		}
	})
}

func arrived(t *testing.T, s *apptest.Service, want expected) {
	t.Helper()
	row, has, verified := s.Row(want.Email), profile(s, want.Email), want.Verified == nil || *want.Verified
	apptest.Equal(t, want.Email, fmt.Sprint(has.Name, "/", has.Surname, row.EmailVerificado, !person.Disabled(row), row.PasswordHash == password.None),
		fmt.Sprint(want.Nombre, "/", want.Apellido, verified, want.Active, want.Password == ""))
	// These hashes have their real costs, and verifying them does not depend on the database.
	if want.Password == "" || s.DB.Postgres() && !strings.HasPrefix(row.PasswordHash, password.SealedPrefix) {
		return
	}
	// Not over HTTP: under the race detector, the costliest outlast a request's deadline.
	switch _, err := s.SignIn.Login(t.Context(), actor.Actor{}, signin.Credentials{Login: want.Email, Password: want.Password}); {
	case !want.Active:
		apptest.Equal(t, want.Email, fault.CodeOf(err), fault.AccountInactive)
	case !verified:
		apptest.Equal(t, want.Email, fault.CodeOf(err), fault.EmailNotVerified)
	default:
		apptest.Must(t, err)
		if kind := password.Kind(s.Row(want.Email).PasswordHash); !strings.HasPrefix(kind, "bcrypt") {
			t.Errorf("%s still has %s", want.Email, kind)
		}
	}
}

func TestTheOldSystemsRulesDoNotStopAnImport(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Employee("", "boss@example.com", "ADMIN")
		s.Create("", person.New{Profile: person.Profile{Email: "here@example.com", Username: "taken"}})
		tomorrow := s.Time.Now().Add(24 * time.Hour).UTC().Format(time.RFC3339)
		report := run(s, "id_customer,email,passwd,is_guest,deleted,username,banned_until\n"+
			"1,"+ana+",,0,1\n2,"+ana+",,1,0\n3,"+ana+","+oldHash+",0,0,taken\n4,gone@example.com,,0,1\n5,boss@example.com\n6,\n"+
			"7,banned@example.com,"+oldHash+",0,0,,"+tomorrow, importer.Request{Verified: true, Invite: true})
		apptest.Equal(t, "report", fmt.Sprint(report.Imported, report.Skipped, report.Deleted, report.Locked, report.Invited, report.Notes[0].Count), "3 4 1 1 0 1")
		s.Login(ana, oldPassword).OK()
		apptest.Equal(t, "deleted", s.Row("gone@example.com").EsEliminado, true)
		s.Login("banned@example.com", oldPassword).Refused(403, fault.AccountLocked)
		s.Time.Advance(25 * time.Hour)
		s.Login("banned@example.com", oldPassword).OK()
	})
}

func TestWeakHashesOutliveTheSecretAndNoDumpHasThem(t *testing.T) {
	t.Parallel()
	const shopper, md5, plain = "ines.vega62@example.com", "0d14cfe9325351d0bd791270761527de", "Añoranza-9084"
	first, second := strings.Repeat("1", 32), strings.Repeat("2", 32)
	dbtest.Each(t, func(t *testing.T, database config.Database) {
		s := apptest.Start(t, database, "AUTH_SECRET_KEY="+first)
		in := withConfig(t, "prestashop", importer.Request{Verified: true})
		run(s, "id_customer,email,passwd\n1,"+shopper+","+md5+"\n2,"+ana+","+md5, in)
		if dump := s.Dump(); strings.Contains(dump, md5) || strings.Contains(dump, strings.TrimSpace(string(in.HashConfig))) {
			t.Error("a dump has the hash or the cookie key")
		}
		// A reset moves the hash to the history.
		s.Post("/auth/forgot-password", apptest.JSON{"email": ana}).OK()
		apptest.Must(t, s.Accounts.ResetPassword(t.Context(), actor.Actor{}, s.Mail.Wait(t, ana, mail.Reset).Token(), apptest.Password))

		both := apptest.Start(t, database, "AUTH_SECRET_KEY="+second, "AUTH_SECRET_KEY_PREVIOUS="+first)
		done, err := both.Operations.Reseal(t.Context(), apptest.Operator)
		apptest.Must(t, err)
		if !slices.Contains(done, operations.Resealed{Name: "imported-hashes", Count: 2}) {
			t.Errorf("resealed %v", done)
		}

		s = apptest.Start(t, database, "AUTH_SECRET_KEY="+second)
		remaining := func() string {
			kinds, err := s.Import.OldHashes(t.Context(), apptest.Operator, "")
			apptest.Must(t, err)
			return fmt.Sprint(kinds)
		}
		apptest.Equal(t, "old hashes", remaining(), "[{digest 1}]")
		s.Login(shopper, plain).OK()
		apptest.Equal(t, "old hashes", remaining(), "[]")
		reused, err := s.Import.Hasher.Verify(t.Context(), s.DB.HistorialPassword.Query().OnlyX(t.Context()).PasswordHash, plain)
		apptest.Equal(t, "the history still knows the password", reused && err == nil, true)
	})
}

func TestARepeatedEmailStopsAnExportOnlyIfSomethingWouldBeLost(t *testing.T) {
	s := apptest.Start(t, dbtest.SQLite(t))
	for rest, want := range map[string]string{",false": "1 0", oldHash + ",false": "0 1", ",true": "0 1"} {
		content := "user_id,email,password_hash,blocked\nauth0|1," + ana + "," + oldHash + ",false\ngoogle-oauth2|2," + ana + "," + rest
		report := run(s, content, importer.Request{DryRun: true, SkipInvalid: true})
		apptest.Equal(t, "skipped and invalid with "+rest, fmt.Sprint(report.Skipped, report.Invalid), want)
	}
}

func TestALongPasswordLeavesTheOldHashesAtItsFirstLogin(t *testing.T) {
	s, long := apptest.Start(t, dbtest.SQLite(t)), strings.Repeat("Aa1-", 25)
	run(s, fmt.Sprintf("email,hash\n%s,{noop}%s", ana, long), importer.Request{Verified: true})
	for _, want := range []string{"[{spring 1}]", "[]"} {
		kinds, err := s.Import.OldHashes(t.Context(), apptest.Operator, "")
		apptest.Must(t, err)
		apptest.Equal(t, "old hashes", fmt.Sprint(kinds), want)
		s.Login(ana, long).OK()
	}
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
		apptest.Equal(t, "ignored columns", fmt.Sprint(report.IgnoredColumns), "[]")
		apptest.Equal(t, "the notes", fmt.Sprint(report.Notes), "[{had to change their password there; only employees are asked to here 1}]")
	})
}
