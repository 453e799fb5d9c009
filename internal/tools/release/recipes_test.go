package main

import (
	"debug/buildinfo"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/portero-auth/portero/config"
	"github.com/portero-auth/portero/internal/test/need"
)

func fromRoot(name string) string { return string(must(os.ReadFile(filepath.Join("../../..", name)))) }

func TestTheDockerfileRunsAsTheImageDoes(t *testing.T) {
	run, dockerfile := sample.runConfig(), strings.ReplaceAll(fromRoot("Dockerfile"), `", "`, `","`)
	probe := run.Healthcheck
	lines := []string{
		"USER " + run.User, "WORKDIR " + run.WorkingDir, "ENV " + strings.Join(run.Env, " "), "CMD " + string(must(json.Marshal(run.Cmd))),
		fmt.Sprintf("HEALTHCHECK --interval=%s --timeout=%s --start-period=%s CMD %s", probe.Interval, probe.Timeout, probe.StartPeriod, must(json.Marshal(probe.Test[1:]))),
	}
	for volume := range run.Volumes {
		lines = append(lines, "VOLUME "+volume)
	}
	for port := range run.ExposedPorts {
		lines = append(lines, "EXPOSE "+strings.TrimSuffix(port, "/tcp"))
	}
	for _, line := range lines {
		equal(t, "that the Dockerfile has "+line, strings.Contains(dockerfile, "\n"+line+"\n"), true)
	}
}

// The linker ignores -X for a variable that does not exist, so the programs could lose their version unnoticed.
func TestTheBuildScriptStampsTheVersion(t *testing.T) {
	stamp := regexp.MustCompile(`-X \S+=`).FindString(fromRoot("scripts/build"))
	printed := must(exec.Command("go", "run", "-buildvcs=false", "-ldflags="+stamp+"v1.2.3", "./testdata/stamped").Output())
	equal(t, "the version", string(printed), "v1.2.3")
}

func TestTheVersionScriptAgreesWithGo(t *testing.T) {
	need.Need(t, "git", "git")
	folder, program := t.TempDir(), filepath.Join(t.TempDir(), "program")
	if err := writeFiles(folder, []file{
		{name: "scripts/version", mode: 0o755, content: []byte(fromRoot("scripts/version"))},
		regular("go.mod", []byte("module example.com/m\n")), regular("main.go", []byte("package main\n\nfunc main() {}\n")),
	}); err != nil {
		t.Fatal(err)
	}
	shell := func(script string) string {
		command := exec.Command("sh", "-ec", script)
		command.Dir = folder
		command.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "TZ=America/Lima",
			"GIT_AUTHOR_NAME=test", "GIT_COMMITTER_NAME=test", "EMAIL=test@example.com", "GOMODCACHE="+t.TempDir())
		printed, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", script, err, printed)
		}
		return strings.TrimSpace(string(printed))
	}
	equal(t, "the version outside Git", shell("scripts/version"), "development")
	const commit = "git commit -q --allow-empty -m step"
	for _, step := range []string{"git init -q; git add .; " + commit, "git tag v1.0.9-rc.1", commit, "git tag v1.0.9", commit, "touch new"} {
		shell(step + "; go build -buildvcs=true -o " + program)
		equal(t, "the version after "+step, shell("scripts/version"), must(buildinfo.ReadFile(program)).Main.Version)
	}
}

func TestThePackagedSettingsNeedOnlyFillingIn(t *testing.T) {
	folder := t.TempDir()
	load := func(settings string) (*config.Config, error) {
		if err := writeFiles(folder, []file{
			regular("portero.yaml", []byte(strings.ReplaceAll(settings, "/etc/portero", folder))),
			regular("secret.key", []byte(strings.Repeat("0123456789abcdef", 3)+"\n")),
		}); err != nil {
			t.Fatal(err)
		}
		flags := pflag.NewFlagSet("", pflag.PanicOnError)
		config.RegisterFlags(flags)
		return config.Load(must(flags, flags.Set("config", filepath.Join(folder, "portero.yaml"))))
	}
	packaged := fromRoot("packaging/portero.yaml")
	_, err := load(packaged)
	equal(t, "that "+fmt.Sprint(err)+" asks for the public URL", strings.Contains(fmt.Sprint(err), "AUTH_PUBLIC_URL"), true)
	equal(t, "production", must(load(strings.ReplaceAll(packaged, "#AUTH_", "AUTH_"))).Production, true)
}
