package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const licencesPreface = `Portero's programs contain the following software, unmodified, under these terms.
"go mod download MODULE@VERSION" fetches a module's source.
`

// linked is a package in the programs, as `go list` describes it.
type linked struct {
	Dir    string
	Module *module // nil in the standard library
}

type module struct {
	Path, Version, Dir string
	Main               bool
}

// thirdPartyLicences gathers the terms of Go and of every module that this platform's programs link.
func thirdPartyLicences(p platform) (file, error) {
	printed, err := p.run("go", "env", "GOROOT", "GOVERSION")
	if err != nil {
		return file{}, err
	}
	root, version, _ := strings.Cut(strings.TrimSpace(string(printed)), "\n")
	packages := []linked{{root, &module{Path: "Go", Version: version, Dir: root}}}

	if printed, err = p.run("go", "list", "-deps", "-buildvcs=false", "-tags=nomsgpack", "-json=Dir,Module", "./cmd/..."); err != nil {
		return file{}, err
	}
	for decoder := json.NewDecoder(bytes.NewReader(printed)); decoder.More(); {
		var next linked
		if err := decoder.Decode(&next); err != nil {
			return file{}, err
		}
		if next.Module != nil && !next.Module.Main {
			packages = append(packages, next)
		}
	}
	text, err := licencesOf(packages)
	return regular("THIRD_PARTY_LICENSES", text), err
}

func licencesOf(packages []linked) ([]byte, error) {
	byTitle := map[string]string{}
	for _, p := range packages {
		paths, err := p.legalFiles()
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			byTitle[p.Module.Path+" "+p.Module.Version+": "+filepath.ToSlash(path[len(p.Module.Dir)+1:])] = path
		}
	}
	text, rule := []byte(licencesPreface), strings.Repeat("=", 80)
	for _, title := range slices.Sorted(maps.Keys(byTitle)) {
		terms, err := os.ReadFile(filepath.Clean(byTitle[title]))
		if err != nil {
			return nil, err
		}
		text = fmt.Appendf(text, "\n%s\n%s\n%s\n\n%s\n", rule, title, rule, bytes.TrimRight(terms, "\r\n"))
	}
	return text, nil
}

var (
	licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|unlicense)([.-].*)?$`)
	creditName  = regexp.MustCompile(`(?i)^(notice|patents|copyright)([.-].*)?$`)
)

// legalFiles looks from a package up to its module's root, since borrowed code keeps its licence beside it.
func (p linked) legalFiles() ([]string, error) {
	var paths []string
	licensed := false
	for folder := p.Dir; len(folder) >= len(p.Module.Dir); folder = filepath.Dir(folder) {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			name := entry.Name()
			if !entry.IsDir() && filepath.Ext(name) != ".go" && (licenceName.MatchString(name) || creditName.MatchString(name)) {
				paths, licensed = append(paths, filepath.Join(folder, name)), licensed || licenceName.MatchString(name)
			}
		}
	}
	if !licensed {
		return nil, fmt.Errorf("%s has no licence file in %s", p.Module.Path, p.Module.Dir)
	}
	return paths, nil
}
