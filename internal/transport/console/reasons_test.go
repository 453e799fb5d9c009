package console

import (
	"flag"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/base/fault"
	"github.com/portero-auth/portero/internal/base/i18n"
	"github.com/portero-auth/portero/internal/base/text"
	"github.com/portero-auth/portero/internal/rule/audit"
	"github.com/portero-auth/portero/schema/migrations"
)

var update = flag.Bool("update", false, "write refusals.tsv again")

// reasonInSQL matches what a trigger stores, in a session or in the log.
var reasonInSQL = regexp.MustCompile(`(?:motivo_revocacion = '|"motivo":")([^'"]+)`)

func TestEveryStoredReasonHasItsEnglish(t *testing.T) {
	stored := readSource(t).reasons()
	names, err := fs.Glob(migrations.Files, "*/*.sql")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range names {
		statements, err := fs.ReadFile(migrations.Files, name)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range reasonInSQL.FindAllSubmatch(statements, -1) {
			stored[string(match[1])] = name
		}
	}
	for reason, where := range stored {
		if englishReasons[reason] == "" {
			t.Errorf("%s stores %q, which englishReasons lacks", where, reason)
		}
	}
	for reason := range englishReasons {
		if stored[reason] == "" {
			t.Errorf("englishReasons has %q, which nothing stores", reason)
		}
	}
}

func TestRefusalsAreListed(t *testing.T) {
	var want strings.Builder
	refusals := readSource(t).refusals()
	for _, spanish := range slices.Sorted(maps.Keys(refusals)) {
		want.WriteString(spanish + "\t" + refusals[spanish] + "\n")
	}
	if *update {
		if err := os.WriteFile("refusals.tsv", []byte(want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if want.String() != refusalsFile {
		t.Error("refusals.tsv is out of date: run `go test ./internal/transport/console -run TestRefusalsAreListed -update`")
	}
}

func TestAReasonIsWordedForItsReader(t *testing.T) {
	for stored, english := range map[string]string{
		"Secreto incorrecto":                  "Wrong secret",
		"Proveedor: status 502":               "Provider: status 502",
		"Organización suspendida":             "Organisation suspended",
		fault.New(fault.Forbidden).Message.ES: "You are not allowed to do this",
		"Motivo: lo pidió el cliente":         "Motivo: lo pidió el cliente",
	} {
		if es, en := (wording{i18n.Spanish}).reason(stored), (wording{i18n.English}).reason(stored); es != stored || en != english {
			t.Errorf("%q reads %q and %q", stored, es, en)
		}
	}
	for spanish := range readSource(t).refusals() {
		if stored := text.Clean(spanish, audit.MaxCause); (wording{i18n.English}).reason(stored) == stored {
			t.Errorf("%q stays in Spanish", stored)
		}
	}
}
