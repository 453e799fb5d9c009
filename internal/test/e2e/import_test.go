package e2e_test

import (
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

func TestImportFromTheCommandLine(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		const saved = "Clientes\r\nCorreo;Nombre;Contrase\xf1a;Verificado;Notas\r\n" +
			ana + ";Jos\xe9;$2y$04$H8Wi9i9oh1UD5ObleGV8F.ELipOz3WiRAJ3IWeEIWWIBq3i/9Npde;s\xed\r\nluis@example.com\r\nTotal: 2\r\n"
		run := func(exit int, shown string, flags ...string) e2e.Result {
			t.Helper()
			result := site.Run(saved, "authctl", append([]string{"accounts", "import", "-"}, flags...)...)
			if result.Exit != exit || !strings.Contains(result.Stdout+result.Stderr, shown) {
				t.Fatalf("%v: got %+v, want exit %d and %q", flags, result, exit, shown)
			}
			return result
		}
		run(1, "line 5: email: Is not a valid", "--yes")
		apptest.Equal(t, "line", run(1, "nothing was imported", "--json", "--dry-run").Field("problems.0.line"), "5")
		run(0, "Ignored columns: Notas\nThe file is not UTF-8, and was read as Windows-1252", "--skip-invalid", "--dry-run")
		run(1, "not confirmed", "--skip-invalid")
		run(0, "Imported 2 accounts of 3 rows", "--skip-invalid", "--invite", "--yes")
		apptest.Equal(t, "rerun", run(0, "", "--skip-invalid", "--json").Field("existing"), "2")

		authd.Login(ana, "Contraseña-1").OK()
		site.Mail.Wait(t, "luis@example.com", mail.Invite)
	})
}
