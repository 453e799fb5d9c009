package importer_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/database"
	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/platform/sheet"
	"github.com/portero-auth/portero/internal/rule/actor"
	"github.com/portero-auth/portero/internal/rule/person"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/webhooktest"
	"github.com/portero-auth/portero/internal/usecase/importer"
)

const (
	ana         = "ana@example.com"
	oldPassword = "Contraseña-1"
	oldHash     = "$2y$04$H8Wi9i9oh1UD5ObleGV8F.ELipOz3WiRAJ3IWeEIWWIBq3i/9Npde"
)

func file(content string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(content), 0, int64(len(content)))
}

func run(s *apptest.Service, content string, in importer.Request) importer.Report {
	s.T.Helper()
	in.File = file(content)
	report, err := s.Import.Run(s.T.Context(), apptest.Operator, in)
	if err != nil {
		s.T.Fatalf("%v: %+v", err, report.Problems)
	}
	return report
}

func accounts(s *apptest.Service) int { return s.DB.CuentaUsuario.Query().CountX(s.T.Context()) }

func profile(s *apptest.Service, email string) person.Profile {
	found, err := person.LoadProfile(s.T.Context(), s.DB.Client, s.Row(email).ID)
	apptest.Must(s.T, err)
	return found
}

func customers(count int) string {
	var content strings.Builder
	content.WriteString("email,nombre,apellido,telefono,dni,nombre_usuario,password_hash,email_verificado\n")
	for i := range count {
		name := fmt.Sprintf("c%08x", uint32(i)*2654435761) //nolint:gosec // scatters the names across the indexes
		fmt.Fprintf(&content, "%s@example.com,José,Núñez,+51 9%08d,%08d,%s,%s,sí\n", name, i, i, name[5:]+name[:5], oldHash)
	}
	return content.String()
}

func TestNobodyHasToChooseANewPassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		known, err := os.ReadFile("../../platform/password/testdata/imported.tsv")
		apptest.Must(t, err)
		content, hashes := "Email;Password Hash;User Type\n", map[string]string{}
		for i, line := range strings.Split(string(known), "\n") {
			if fields := strings.Split(line, "\t"); len(fields) == 3 && fields[1] == oldPassword {
				email := fmt.Sprintf("p%d@example.com", i)
				content += email + ";" + fields[2] + ";" + []string{"customer", "employee"}[i%2] + "\n"
				hashes[email] = fields[2]
			}
		}
		apptest.Equal(t, "imported", run(s, content, importer.Request{Verified: true}).Imported, max(len(hashes), 10))
		for email, hash := range hashes {
			s.Login(email, oldPassword).OK()
			if now := s.Row(email).PasswordHash; !strings.HasPrefix(now, "$2") {
				t.Errorf("%s was not upgraded: %s", hash, now)
			}
		}
	})
}

func TestEveryColumnArrives(t *testing.T) {
	subscriber := webhooktest.Start(t)
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		north := s.Tenant("norte", nil)
		s.Write(func(tx *database.Tx) error {
			return tx.Cliente.Create().SetOrganizacionID(north).SetEmail("eva@example.com").SetNombre("Eva María").SetApellido("Paz").Exec(t.Context())
		})
		report := run(s, "email,nombre,apellido,teléfono,dni,nombre_usuario,tipo_usuario,password_hash,email_verificado,roles,notas\n"+
			" Ana@Example.com ,Ana,Null,+51 987 654 321,'01234567,ARuiz,Empleado,"+oldHash+",,admin; soporte,x\n"+
			"eva@example.com,Eva,,555,NULL,,,,VERDADERO,,\n"+
			"luis@example.com,,,,,,cliente,"+oldHash+",,,\n", importer.Request{Tenant: "norte", Invite: true})
		apptest.Equal(t, "report", fmt.Sprint(report.Imported, report.Converted, report.Employees, report.Invited, report.Unverified, report.IgnoredColumns), "3 1 1 1 1 [notas]")

		apptest.Equal(t, "employee", profile(s, ana), person.Profile{Email: ana, Name: "Ana", Surname: "Null", Phone: "+51 987 654 321", DNI: "01234567", Username: "aruiz"})
		apptest.Equal(t, "tenant", s.Row(ana).OrganizacionID, north)
		apptest.Equal(t, "grants", s.DB.UsuarioRol.Query().CountX(t.Context()), 2)
		s.Login(ana, oldPassword).OK().Has("user_type", "EMPLEADO")
		s.Login("luis@example.com", oldPassword).Refused(403, fault.EmailNotVerified)

		apptest.Equal(t, "converted", profile(s, "eva@example.com"), person.Profile{Email: "eva@example.com", Name: "Eva María", Surname: "Paz", Phone: "555"})
		apptest.Equal(t, "customers", s.DB.Cliente.Query().CountX(t.Context()), 2)
		apptest.Must(t, s.Accounts.ResetPassword(t.Context(), actor.Actor{}, s.Mail.Wait(t, "eva@example.com", mail.Invite).Token(), apptest.Password))
		s.Login("eva@example.com", apptest.Password).OK()

		apptest.Equal(t, "audit rows", len(s.Logged("account_imported")), 3)
		announced := s.Row("luis@example.com").ClienteID.String()
		apptest.Eventually(t, "the event", func() bool {
			return slices.ContainsFunc(subscriber.All(), func(event webhooktest.Event) bool { return event.Data["cliente_id"] == announced })
		})
	}, subscriber.Settings()...)
}

func TestABadFileImportsNothingUnlessAsked(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Tenant("norte", nil)
		s.Create("norte", person.New{Profile: person.Profile{Email: "north@example.com"}})
		s.Create("", person.New{Profile: person.Profile{Email: "here@example.com", Username: "here"}})
		bad := [][2]string{
			{"not an email", "email: Is not a valid"},
			{"ANA@example.com", "email: Repeats that of line 2"},
			{"north@example.com", "email: Belongs to an account of another tenant"},
			{"here@example.com;;;;empleado", "tipo_usuario is CLIENTE"},
			{"a@example.com;;;Ana", "nombre_usuario: Repeats that of line 2"},
			{"b@example.com;;;here", "nombre_usuario: Belongs to another"},
			{"c@example.com;;5.2E+10", "telefono: 5.2E+10 was rewritten"},
			{"c@example.com;;5,19877E+10", "was rewritten"},
			{"c@example.com;;987654321.0", "was rewritten"},
			{"c@example.com;;51\u00a0987\u00a0654", "was rewritten"},
			{"c@example.com;#¿NOMBRE?", "spreadsheet's error"},
			{"c@example.com;JosÃ©", "nombre: Looks like UTF-8"},
			{"c@example.com;Jos\xe9", "nombre: Has characters that are not in the file's encoding"},
			{"c@example.com;;;;jefe", "tipo_usuario: Must be"},
			{"c@example.com;;;;;Plain-2468", "password_hash: the hash is not in a known format"},
			{"c@example.com;;;;;" + strings.Replace(oldHash, "04", "31", 1), "cost"},
			{"c@example.com;;;;;;quizá", "email_verificado: Must be"},
			{"c@example.com;;;;;;;ADMIN", "A customer cannot hold a role"},
			{"c@example.com;;;;empleado;;;JEFE", "There is no active role JEFE"},
		}
		content := "email;nombre;telefono;nombre_usuario;tipo_usuario;password_hash;email_verificado;roles\n" + ana + ";;;ana\n"
		for _, row := range bad {
			content += row[0] + "\n"
		}
		report, err := s.Import.Run(t.Context(), apptest.Operator, importer.Request{File: file(content)})
		apptest.Equal[error](t, "error", err, importer.InvalidRows(len(bad)))
		for i, row := range bad {
			if got := report.Problems[i]; got.Line != i+3 || !strings.Contains(got.Cause, row[1]) || strings.Contains(got.Cause, "Plain") {
				t.Errorf("%s: got %+v, want %q", row[0], got, row[1])
			}
		}
		apptest.Equal(t, "dry run", run(s, content, importer.Request{SkipInvalid: true, DryRun: true}).Imported, 1)
		declined := errors.New("no")
		_, err = s.Import.Run(t.Context(), apptest.Operator, importer.Request{
			File: file(content), SkipInvalid: true, Confirm: func(importer.Report) error { return declined },
		})
		apptest.Equal(t, "declined", err, declined)
		apptest.Equal(t, "accounts", accounts(s), 2)

		apptest.Equal(t, "skipped", run(s, content, importer.Request{SkipInvalid: true}).Invalid, len(bad))
		apptest.Equal(t, "accounts", accounts(s), 3)
	})
}

func TestARerunFinishesAnImportThatWasCutShort(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		content := customers(700)
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		_, err := s.Import.Run(ctx, apptest.Operator, importer.Request{File: file(content), Progress: func(_, total int) {
			if total > 0 {
				interrupt()
			}
		}})
		if err == nil || !strings.Contains(err.Error(), "stopped after line 501, with 500 of 700 accounts imported") {
			t.Fatalf("got %v", err)
		}
		apptest.Equal(t, "accounts", accounts(s), 500)
		for _, want := range []string{"200 500", "0 700"} {
			report := run(s, content, importer.Request{})
			apptest.Equal(t, "imported and existing", fmt.Sprint(report.Imported, report.Existing), want)
		}
		apptest.Equal(t, "audit rows", len(s.Logged("account_imported")), 700)

		farApart := run(s, content+"c00000000@example.com\n", importer.Request{SkipInvalid: true})
		apptest.Equal(t, "a repeat in another batch", farApart.Problems[0], importer.Problem{Place: sheet.Place{Line: 702}, Cause: "email: Repeats that of line 2"})
	})
}

func TestAnExistingAccountIsNeverChanged(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		in := importer.Request{Confirm: func(importer.Report) error { s.Customer(ana); return nil }}
		apptest.Equal(t, "registered meanwhile", run(s, "email,nombre,password_hash\n"+ana+",Otra,"+oldHash, in).Existing, 1)
		s.Login(ana, apptest.Password).OK()
		apptest.Equal(t, "name", profile(s, ana).Name, "Ana")

		admin := actor.Actor{Account: s.Employee("", "admin@example.com", "ADMIN").ID}
		_, err := s.Import.Run(t.Context(), admin, importer.Request{File: file("email\nb@example.com")})
		apptest.Equal(t, "a tenant's administrator", fault.CodeOf(err), fault.Forbidden)
	})
}

func TestPeopleCanBeInvitedLaterAndOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		content := "email,password_hash\n" + ana + ",\nluis@example.com," + oldHash + "\n"
		run(s, content, importer.Request{})
		apptest.Equal(t, "invited", run(s, content, importer.Request{Invite: true}).InvitedLate, 1)
		s.Mail.Wait(t, ana, mail.Invite)
		apptest.Equal(t, "invited again", run(s, content, importer.Request{Invite: true}).InvitedLate, 0)
	})
}

func TestRepeatsAreFoundInALargeFile(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		content := customers(1500)
		report := run(s, content+strings.SplitN(content, "\n", 2)[1], importer.Request{DryRun: true, SkipInvalid: true})
		apptest.Equal(t, "valid and repeated", fmt.Sprint(report.Imported, report.Invalid, len(report.Problems)), "1500 1500 100")
	})
}

func TestAnImportOfNobodyFails(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		for _, content := range []string{"email\n", `{"users":[]}`, "email\njunk", "id_customer,email,is_guest\n1," + ana + ",1"} {
			_, err := s.Import.Run(t.Context(), apptest.Operator, importer.Request{File: file(content), SkipInvalid: true})
			apptest.Equal(t, content, err, importer.ErrNobody)
		}
		report, err := s.Import.Run(t.Context(), apptest.Operator, importer.Request{File: file("email\n" + strings.Repeat("junk\n", 50_000))})
		if err == nil || report.Rows != 10_000 {
			t.Errorf("read %d rows of junk: %v", report.Rows, err)
		}
	})
}

func TestAnotherSpellingOfAnEmailIsTheSameAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		s.Customer("gross@example.com")
		run(s, "email,nombre,apellido\ngroß@example.com,Eva,Groß\nWeiß@example.com,Jan,Weiß\n", importer.Request{})
		apptest.Equal(t, "accounts", accounts(s), 2)
		apptest.Equal(t, "the new one", profile(s, "weiß@example.com").Name, "Jan")

		twice := file("email,nombre,apellido\nstraße@example.com,Eva,Ruiz\nstrasse@example.com,Eva,Ruiz\n")
		report, _ := s.Import.Run(t.Context(), apptest.Operator, importer.Request{File: twice})
		apptest.Equal(t, "problems with a repeated address", len(report.Problems), 1)
	})
}

func TestALargeFileIsWrittenInRunsAndLosesNobody(t *testing.T) {
	apptest.Each(t, func(t *testing.T, s *apptest.Service) {
		// Guests make the file large at little cost.
		content := "email,is_guest\nz@example.com\nnot an email\n" + strings.Repeat("guest@example.com,1\n", 10_000) + "Z@example.com\na@example.com"
		report := run(s, content, importer.Request{SkipInvalid: true})
		apptest.Equal(t, "report", fmt.Sprint(accounts(s), report.Imported, report.Skipped, report.Problems[0].Line, report.Problems[1].Line), "2 2 10000 3 10004")
	})
}
