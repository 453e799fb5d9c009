package e2e_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/platform/mail"
	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

// accountsCommand returns a way to run `authctl accounts` that wants an exit code, and a text on either output.
func accountsCommand(t *testing.T, site *e2e.Installation) func(input string, exit int, shown string, args ...string) e2e.Result {
	return func(input string, exit int, shown string, args ...string) e2e.Result {
		t.Helper()
		result := site.Run(input, "authctl", append([]string{"accounts"}, args...)...)
		if result.Exit != exit || !strings.Contains(result.Stdout+result.Stderr, shown) {
			t.Fatalf("%v: got %+v, want exit %d and %q", args, result, exit, shown)
		}
		return result
	}
}

func TestImportFromTheCommandLine(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		const saved = "Clientes\r\nCorreo;Nombre;Contrase\xf1a;Verificado;Notas\r\n" +
			ana + ";Jos\xe9;$2y$04$H8Wi9i9oh1UD5ObleGV8F.ELipOz3WiRAJ3IWeEIWWIBq3i/9Npde;s\xed\r\nluis@example.com\r\nTotal: 2\r\n"
		run := func(exit int, shown string, flags ...string) e2e.Result {
			t.Helper()
			return accountsCommand(t, site)(saved, exit, shown, append([]string{"import", "-"}, flags...)...)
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

func TestMovingInAndOutFromTheCommandLine(t *testing.T) {
	journey(t, func(t *testing.T, site *e2e.Installation, authd *e2e.Process) {
		samples, err := filepath.Abs("../../usecase/importer/testdata")
		apptest.Must(t, err)
		run := accountsCommand(t, site)
		users, config := samples+"/firebase-users.json", samples+"/firebase-hash-config.txt"
		run("", 1, "record 1: password_hash: it needs the project's password hash parameters", "import", users, "--yes")
		run("n", 1, "Recognised an export of Firebase (JSON)\nWill import 4 accounts", "import", users, "--hash-config", config)
		run("", 0, "1 disabled or banned there", "import", users, "--hash-config", config, "--yes")
		authd.Login("inaki.oneill16@example.com", "Cosecha-9880").OK()
		run("", 0, "firebase  2", "old-hashes")

		run("email,clave\n"+ana+",x", 0, "seem to hold a password or a state, and were not understood: clave", "import", "-", "--yes", "--json")
		junk := run("email\n"+strings.Repeat("junk\n", 900), 1, "and 880 more invalid rows", "import", "-", "--yes")
		if lines := strings.Count(junk.Stderr, "\n"); lines > 30 {
			t.Errorf("junk printed %d lines", lines)
		}

		out := filepath.Join(t.TempDir(), "all.jsonl")
		run("", 1, "not confirmed", "export-all", out, "--hashes")
		run("", 0, "Exported", "export-all", out, "--hashes", "--yes")
		run("", 1, "file exists", "export-all", out)
		if info, err := os.Stat(out); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("the export: %v, %v", info, err)
		}
		run("", 0, "Recognised an export of Portero", "import", out)
	})
}
