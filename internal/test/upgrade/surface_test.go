package upgrade

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
	"github.com/portero-auth/portero/internal/test/dbtest"
	"github.com/portero-auth/portero/internal/test/e2e"
)

// surface is what a program written against Portero can lean on, and what it must put up with.
type surface struct {
	// offers are names with their types. None may go.
	offers map[string]bool
	// demands are what a caller must give or be ready for. None may come, or tighten, where there was an offer.
	demands map[string]demand
}

type demand struct {
	// on is the offer that it burdens.
	on string
	// bound is lower the more is demanded.
	bound float64
}

func newSurface(offers ...string) surface {
	s := surface{offers: map[string]bool{}, demands: map[string]demand{}}
	for _, offer := range offers {
		s.offers[offer] = true
	}
	return s
}

// breaks lists what a program written against the released surface would miss today.
func breaks(released, today surface) (found []string) {
	for offer := range released.offers {
		if !today.offers[offer] {
			found = append(found, "gone: "+offer)
		}
	}
	for name, now := range today.demands {
		if was, known := released.demands[name]; released.offers[now.on] && (!known || now.bound < was.bound) {
			found = append(found, "stricter: "+name)
		}
	}
	slices.Sort(found)
	return found
}

func TestReleasedSurfaceStands(t *testing.T) {
	t.Parallel()
	document, names := describe(t, "../../..")
	for _, folder := range releases(t) {
		released := strings.Split(strings.TrimSpace(string(readFile(t, filepath.Join(folder, "names.txt")))), "\n")
		found := slices.Concat(breaks(newSurface(released...), newSurface(names...)),
			breaks(apiSurface(t, readPacked(t, filepath.Join(folder, "openapi.json.gz"))), apiSurface(t, document)))
		if len(found) > 0 {
			t.Errorf("since %s:\n%s", filepath.Base(folder), strings.Join(found, "\n"))
		}
	}
}

func saveSurface(t *testing.T, folder, source string) {
	document, names := describe(t, source)
	writePacked(t, filepath.Join(folder, "openapi.json.gz"), document)
	apptest.Must(t, os.WriteFile(filepath.Join(folder, "names.txt"), []byte(strings.Join(names, "\n")+"\n"), 0o644))
}

// describe asks the programs for their OpenAPI document, commands and settings, and reads guard's source.
func describe(t *testing.T, source string) (document []byte, names []string) {
	document = e2e.Install(t, dbtest.EmptySQLite(t), "AUTH_PUBLIC_URL="+publicURL).Serve().Get("/openapi.json").OK().Body
	bare := e2e.Bare(t)
	names = slices.Concat(commandNames(bare, "authd"), commandNames(bare, "authctl"), guardNames(t, source))

	var settings []struct{ Name, Value string }
	apptest.Must(t, json.Unmarshal([]byte(bare.Ctl("config", "show", "--json").Stdout), &settings))
	for _, setting := range settings {
		names = append(names, "setting "+setting.Name, strings.TrimSpace("default "+setting.Name+"="+setting.Value))
	}
	return document, slices.Sorted(maps.Keys(newSurface(names...).offers))
}

var (
	helpUsage    = regexp.MustCompile(`Usage:\n  (.*)`)
	helpOptional = regexp.MustCompile(` \[[^\]]*\]`)
	helpCommands = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	helpFlag     = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  `)
)

// commandNames lists a command, the arguments that it needs, its own flags with their types, and the same of those below it.
func commandNames(bare *e2e.Installation, path ...string) []string {
	help := bare.Run("", path[0], append(slices.Clone(path[1:]), "--help")...).Stdout
	help, _, _ = strings.Cut(help, "Global Flags:")
	command := "command " + strings.Join(path, " ")
	names := []string{command, "usage " + helpOptional.ReplaceAllString(helpUsage.FindStringSubmatch(help)[1], "")}
	_, flags, _ := strings.Cut(help, "\nFlags:")
	for _, flag := range helpFlag.FindAllStringSubmatch(flags, -1) {
		if flag[2] == "--help" {
			continue
		}
		if names = append(names, command+" "+flag[2]+flag[3]); flag[1] != "" {
			names = append(names, command+" "+flag[1]+flag[3])
		}
	}
	if below := helpCommands.FindStringSubmatch(help); below != nil {
		for line := range strings.Lines(below[1]) {
			if name := strings.Fields(line)[0]; name != "help" {
				names = append(names, commandNames(bare, append(slices.Clone(path), name)...)...)
			}
		}
	}
	return names
}
