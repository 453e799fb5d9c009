package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"

	"github.com/spf13/cobra"
)

const maxProgram = 70 << 20

// contents is what the packages of one platform are made of.
type contents struct {
	programs []file
	legal    []file // licences and credits
	aids     []file // the manual, the example settings and the completions
}

func (c contents) all() []file { return slices.Concat(c.programs, c.legal, c.aids) }

func (r release) gather(p platform) (contents, error) {
	programs, err := r.compile(p)
	if err != nil {
		return contents{}, err
	}
	own, ownErr := readFiles("LICENSE", "NOTICE")
	others, othersErr := thirdPartyLicences(p)
	example, exampleErr := readFiles("config/portero.example.yaml")
	scripts, scriptsErr := completions("authd", "authctl")
	manual, manualErr := readFolder("docs") // the doctor's remedies name its pages
	return contents{programs, append(own, others), slices.Concat(example, scripts, under("docs", manual))}, errors.Join(ownErr, othersErr, exampleErr, scriptsErr, manualErr)
}

func (r release) compile(p platform) ([]file, error) {
	folder, err := os.MkdirTemp("", "portero-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)

	if _, err := p.run("scripts/build", folder, r.version); err != nil {
		return nil, err
	}
	programs, err := readFolder(folder)
	for i, program := range programs {
		programs[i].mode = 0o755
		fmt.Printf("  %s: %.1f MiB\n", program.name, float64(len(program.content))/(1<<20))
		if len(program.content) >= maxProgram {
			return nil, fmt.Errorf("%s must stay under %d MiB", program.name, maxProgram>>20)
		}
	}
	return programs, err
}

// run runs go, or a script that does, for this platform and without the caller's settings that would change a program.
// GOFLAGS is given a value because an empty one would let `go env -w` through.
func (p platform) run(program string, args ...string) ([]byte, error) {
	command := exec.Command(program, args...) //nolint:gosec // the arguments are this tool's own
	command.Env = append(os.Environ(), "GOOS="+p.os, "GOARCH="+p.arch, "GOAMD64=v1", "GOARM64=v8.0",
		"CGO_ENABLED=0", "GOFLAGS=-mod=readonly", "GOWORK=off", "GOEXPERIMENT=", "GOFIPS140=off")
	command.Stderr = os.Stderr
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return printed, nil
}

// completions needs only the programs' names: each script asks its program as one types.
func completions(programs ...string) ([]file, error) {
	var scripts []file
	for _, name := range programs {
		root := &cobra.Command{Use: name}
		var bash, zsh, fish bytes.Buffer
		if err := errors.Join(root.GenBashCompletionV2(&bash, true), root.GenZshCompletion(&zsh), root.GenFishCompletion(&fish, true)); err != nil {
			return nil, err
		}
		scripts = append(scripts, regular(name+".bash", bash.Bytes()), regular(name+".zsh", zsh.Bytes()), regular(name+".fish", fish.Bytes()))
	}
	return under("completions", scripts), nil
}
