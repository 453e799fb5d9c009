package guard_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const self = "github.com/portero-auth/portero"

func imported(t *testing.T, what ...string) (packages []string) {
	list := []string{"list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}"}
	out, err := exec.CommandContext(t.Context(), "go", append(list, what...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		name, _, _ := strings.Cut(strings.TrimSpace(line), " ")
		packages = append(packages, name)
	}
	return packages
}

// A user's `go mod tidy` follows the tests of the packages that they import.
func TestUsersGetLittleElse(t *testing.T) {
	light := func(path string) bool {
		return strings.HasPrefix(path, self+"/guard") || path == "github.com/google/uuid" || strings.HasPrefix(path, "golang.org/x/text/")
	}
	if heavy := slices.DeleteFunc(imported(t, "-test", "."), light); len(heavy) > 0 {
		t.Errorf("guard or its tests import %v: such tests go in internal/test/guarded", heavy)
	}
	ofGin := imported(t, "github.com/gin-gonic/gin")
	for _, path := range imported(t, "-test", "./ginguard") {
		if !light(path) && !slices.Contains(ofGin, path) {
			t.Errorf("ginguard or its tests import %s, which Gin does not", path)
		}
	}
}
