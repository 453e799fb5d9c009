package config

import (
	"regexp"
	"strings"
	"testing"
)

func TestExampleAndManualHaveEverySetting(t *testing.T) {
	example, err := readText("portero.example.yaml")
	if err != nil {
		t.Fatal(err)
	}
	manual, err := readText("../docs/running/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range table {
		entry, row := "\n#"+d.name+": ", "\n| `"+d.name+"` | "
		if d.fallback != "" {
			entry, row = entry+d.fallback+"\n", row+"`"+d.fallback+"` |"
		}
		if shown := regexp.MustCompile(entry + ".*").FindString(example); d.fallback == "" && d.derive == nil &&
			!regexp.MustCompile(`(''|\[]|# example)$`).MatchString(shown) {
			t.Errorf("portero.example.yaml passes off %q as a default", shown)
		}
		if !strings.Contains(example, entry) {
			t.Errorf("portero.example.yaml lacks %q", entry)
		}
		if !strings.Contains(manual, row) {
			t.Errorf("docs/running/settings.md lacks %q", row)
		}
	}
	for _, row := range regexp.MustCompile("(?m)^\\| `([A-Z_]+)` \\|").FindAllStringSubmatch(manual, -1) {
		if _, known := define(row[1]); !known {
			t.Errorf("docs/running/settings.md describes %s, which is no setting", row[1])
		}
	}

	if _, err := load(t, nil, "--config", "portero.example.yaml"); err != nil {
		t.Errorf("the example as it comes: %v", err)
	}
	uncommented := regexp.MustCompile(`(?m)^#(\w|  )`).ReplaceAllString(example, "$1")
	uncommented = strings.ReplaceAll(uncommented, "/run/secrets/lists-webhook", write(t, "hook", hookSigning))
	secrets := values{"AUTH_WEBHOOK_SECRET": hookSigning, "AUTH_SYNC_KEY": longValue}
	if c, err := load(t, secrets, "--config", write(t, "all.yaml", uncommented)); err != nil || len(c.Webhooks) != 2 {
		t.Errorf("the example with every line uncommented: %v", err)
	}
}
