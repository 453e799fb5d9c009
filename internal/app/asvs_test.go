package app_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/portero-auth/portero/internal/test/apptest"
)

func TestTheTestsThatTheASVSPageNamesExist(t *testing.T) {
	repository := os.DirFS("../..")
	page, err := fs.ReadFile(repository, "docs/security/asvs.md")
	apptest.Must(t, err)
	var sources []byte
	for _, folder := range []string{"config", "guard", "internal"} {
		apptest.Must(t, fs.WalkDir(repository, folder, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, "_test.go") {
				return err
			}
			source, err := fs.ReadFile(repository, path)
			sources = append(sources, source...)
			return err
		}))
	}
	names := regexp.MustCompile("`(Test\\w+)`").FindAllSubmatch(page, -1)
	apptest.Equal(t, "the page names tests", len(names) > 0, true)
	for _, name := range names {
		if !bytes.Contains(sources, fmt.Appendf(nil, "\nfunc %s(", name[1])) {
			t.Errorf("there is no %s", name[1])
		}
	}
}
