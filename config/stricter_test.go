package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEachSafeguardIsNamedUntilItIsOn(t *testing.T) {
	all := slices.Concat(stricter, safer)
	given := map[string]string{"AUTH_PASSWORD_CHANGE_ENDS_SESSIONS": "false", "AUTH_BCRYPT_COST": "11"}
	for turnedOn := 0; turnedOn <= len(all); turnedOn++ {
		c, err := FromValues(given)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.EqualFunc(c.SafeguardsOff(), all[turnedOn:], func(a, b Safeguard) bool { return a.Setting == b.Setting }) {
			t.Fatalf("with %v, these are off: %+v", given, c.SafeguardsOff())
		}
		if turnedOn < len(all) {
			given[all[turnedOn].Setting] = all[turnedOn].Value
		}
	}
}

// assignmentOf finds a setting's value in a settings file, a Compose file or a command. Prose puts it in backquotes.
func assignmentOf(name string) *regexp.Regexp {
	return regexp.MustCompile(`(?m)^(#?|[^#\x60\n]*\s)` + name + `(?:=|: +)["']?(\w+)`)
}

func TestEveryProductionExampleIsStrict(t *testing.T) {
	examples := 0
	err := filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && slices.Contains([]string{".git", "dist", "internal", "node_modules"}, entry.Name()) {
			return fs.SkipDir
		}
		if err != nil || !slices.Contains([]string{".md", ".yaml", ".yml", ".env", ".conf", ".service"}, filepath.Ext(path)) {
			return err
		}
		content, err := os.ReadFile(path) //nolint:gosec // the project's own files
		for _, env := range assignmentOf("AUTH_ENV").FindAllStringSubmatch(string(content), -1) {
			if env[2] == "production" {
				examples++
				expectStrict(t, path, string(content), env[1] == "#")
			}
		}
		return err
	})
	if err != nil || examples == 0 {
		t.Fatalf("found %d production examples: %v", examples, err)
	}
}

// expectStrict counts a line that is commented out only in an example that is.
func expectStrict(t *testing.T, path, content string, commented bool) {
	t.Helper()
	for _, rule := range stricter {
		if !slices.ContainsFunc(assignmentOf(rule.Setting).FindAllStringSubmatch(content, -1), func(line []string) bool {
			c, err := FromValues(map[string]string{rule.Setting: line[2]})
			return err == nil && rule.on(c) && (commented || line[1] != "#")
		}) {
			t.Errorf("%s is a production example, and lacks %s=%s", path, rule.Setting, rule.Value)
		}
	}
}

func TestWrongSettingsLeaveTheRestForADiagnosis(t *testing.T) {
	_, err := FromValues(map[string]string{"AUTH_BCRYPT_COST": "3", "AUTH_TLS_CERT_FILE": "chain.pem", "AUTH_NAME": "Tienda"})
	invalid, ok := errors.AsType[*Invalid](err)
	if !ok || len(invalid.Problems) != 2 || !strings.Contains(invalid.Problems[0].Error(), "AUTH_BCRYPT_COST") {
		t.Fatalf("got %v", err)
	}
	rest := invalid.Rest
	if rest.Name != "Tienda" || rest.Refused("AUTH_NAME") || !rest.Refused("AUTH_BCRYPT_COST") || !rest.Refused("AUTH_TLS_KEY_FILE") {
		t.Errorf("the name is %q, and these are refused: %v", rest.Name, rest.refused)
	}
}
