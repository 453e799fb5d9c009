package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/portero-auth/portero/internal/test/need"
)

var (
	sample = release{version: "v1.2.0+dirty", date: time.Unix(1_700_000_000, 0).UTC()}
	linux  = platform{"linux", "arm64"}
	held   = contents{
		programs: []file{{name: "authd", mode: 0o755, content: []byte("program")}},
		legal:    []file{regular("NOTICE", []byte("credits"))},
		aids:     []file{regular("completions/authd.bash", []byte("script"))},
	}
)

// must is for steps that only prepare a test.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is\n%v\nwant\n%v", what, got, want)
	}
}

func gunzip(packed []byte) []byte {
	return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(packed)))))
}

// untar gives a listing with modes and owners, and the contents by name.
func untar(t *testing.T, plain []byte) (listing string, byName map[string][]byte) {
	t.Helper()
	byName = map[string][]byte{}
	for r := tar.NewReader(bytes.NewReader(plain)); ; {
		header, err := r.Next()
		if err == io.EOF {
			return listing, byName
		}
		byName[must(header, err).Name] = must(io.ReadAll(r))
		listing += fmt.Sprintf("%o %d:%d %s\n", header.Mode, header.Uid, header.Gid, header.Name)
		equal(t, "the time of "+header.Name, header.ModTime.UTC(), sample.date)
	}
}

func TestAnArchiveUnpacksIntoOneFolder(t *testing.T) {
	made := must(sample.archive(linux, held))
	equal(t, "the name", made.name, "portero_1.2.0+dirty_linux_arm64.tar.gz")
	listing, byName := untar(t, gunzip(made.content))
	equal(t, "the listing", strings.ReplaceAll(listing, sample.name(linux), "top"),
		"755 0:0 top/\n755 0:0 top/authd\n644 0:0 top/NOTICE\n755 0:0 top/completions/\n644 0:0 top/completions/authd.bash\n")
	equal(t, "the program", string(byName[sample.name(linux)+"/authd"]), "program")
}

func TestWindowsGetsAZip(t *testing.T) {
	made := must(sample.archive(platform{"windows", "amd64"}, held))
	equal(t, "the name", made.name, "portero_1.2.0+dirty_windows_amd64.zip")
	first := must(zip.NewReader(bytes.NewReader(made.content), int64(len(made.content)))).File[0]
	equal(t, "the first file", first.Name, "portero_1.2.0+dirty_windows_amd64/authd")
	equal(t, "its time", first.Modified.UTC(), sample.date)
	equal(t, "its content", string(must(io.ReadAll(must(first.Open())))), "program")
}

func TestTheImageIsWholeAndNotRoot(t *testing.T) {
	made := must(sample.image(linux, held))
	equal(t, "a second image's digest", digest(must(sample.image(linux, held)).content), digest(made.content))
	_, layout := untar(t, made.content)
	follow := func(d descriptor) []byte {
		equal(t, "the digest of "+d.MediaType, digest(layout[d.path()]), d.Digest)
		equal(t, "the size of "+d.MediaType, len(layout[d.path()]), d.Size)
		return layout[d.path()]
	}
	index := decode[manifest](layout["index.json"])
	image := decode[manifest](follow(index.Manifests[0]))
	config, layer := decode[imageConfig](follow(image.Config)), gunzip(follow(image.Layers[0]))
	equal(t, "the unpacked layer's digest", config.RootFS.DiffIDs[0], digest(layer))
	equal(t, "the architecture", config.Architecture, "arm64")
	equal(t, "the user", config.Config.User, "65532:65532")
	equal(t, "Docker's name for it", decode[[]dockerManifest](layout["manifest.json"])[0].RepoTags[0], "localhost/portero:1.2.0_dirty")

	listing, byName := untar(t, layer)
	for _, line := range []string{"755 0:0 usr/local/bin/authd", "700 65532:65532 data/", "1777 0:0 tmp/", "644 0:0 usr/share/doc/portero/NOTICE"} {
		equal(t, "that the layer has "+line, strings.Contains(listing, line+"\n"), true)
	}
	var authorities []string
	for block, rest := pem.Decode(byName["etc/ssl/certs/ca-certificates.crt"]); block != nil; block, rest = pem.Decode(rest) {
		authorities = append(authorities, must(x509.ParseCertificate(block.Bytes)).Subject.CommonName)
	}
	equal(t, "that it trusts Let's Encrypt", slices.Contains(authorities, "ISRG Root X1"), true)
}

func decode[T any](text []byte) (value T) {
	err := json.Unmarshal(text, &value)
	return must(value, err)
}

func TestLicencesFollowTheLinkedPackages(t *testing.T) {
	m := &module{Path: "example.com/m", Version: "v1.0.0", Dir: t.TempDir()}
	if err := writeFiles(m.Dir, []file{
		regular("LICENCE.md", []byte("own terms")), regular("NOTICE", []byte("credits")), regular("notice.go", []byte("code")),
		regular("borrowed/LICENSE", []byte("borrowed terms")), regular("borrowed/deep/x.go", nil), regular("unlinked/LICENSE", []byte("other terms")),
	}); err != nil {
		t.Fatal(err)
	}
	text := string(must(licencesOf([]linked{{m.Dir, m}, {filepath.Join(m.Dir, "borrowed", "deep"), m}})))
	for part, times := range map[string]int{
		"own terms": 1, "credits": 1, "borrowed terms": 1, "example.com/m v1.0.0: borrowed/LICENSE": 1, "code": 0, "other terms": 0, m.Dir: 0,
	} {
		equal(t, "the count of "+part, strings.Count(text, part), times)
	}

	if err := os.Remove(filepath.Join(m.Dir, "LICENCE.md")); err != nil {
		t.Fatal(err)
	}
	_, err := licencesOf([]linked{{m.Dir, m}})
	equal(t, "the refusal", fmt.Sprint(err), "example.com/m has no licence file in "+m.Dir)
}

func TestEveryLinkedModuleHasALicence(t *testing.T) {
	t.Chdir("../../..")
	text := string(must(thirdPartyLicences(linux)).content)
	for name, want := range map[string]bool{"\nGo go1.": true, "\nmodernc.org/sqlite v": true, "\ngithub.com/chromedp/chromedp v": false} {
		equal(t, "that it lists "+name, strings.Contains(text, name), want)
	}
}

func TestTheCallersSettingsDoNotReachTheBuild(t *testing.T) {
	t.Setenv("GOFLAGS", "-gcflags=-N")
	t.Setenv("GOAMD64", "v3")
	t.Setenv("CGO_ENABLED", "1")
	equal(t, "go's settings", string(must(platform{"linux", "amd64"}.run("go", "env", "GOFLAGS", "GOAMD64", "CGO_ENABLED"))), "-mod=readonly\nv1\n0\n")
}

func TestBadArgumentsLeaveTheLastRelease(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := writeFiles(dist, held.legal); err != nil {
		t.Fatal(err)
	}
	t.Setenv("SOURCE_DATE_EPOCH", "yesterday")
	refusal := fmt.Sprint(run("development", "linux/amd64,plan9/386", "nfpm"))
	for _, cause := range []string{`VERSION: "development"`, `PLATFORMS: "plan9/386"`, `SOURCE_DATE_EPOCH: "yesterday"`} {
		equal(t, "that "+refusal+" names "+cause, strings.Contains(refusal, cause), true)
	}
	equal(t, "the files in dist", len(must(readFolder(dist))), 1)
}

func TestPlatformsAreNarrowed(t *testing.T) {
	equal(t, "the default", len(must(parsePlatforms(""))), 5)
	equal(t, "a list", fmt.Sprint(must(parsePlatforms("darwin/arm64, linux/amd64 darwin/arm64"))), "[darwin/arm64 linux/amd64]")
}

func TestDpkgOrdersVersionsAsGoDoes(t *testing.T) {
	dpkg := need.Need(t, "dpkg", "dpkg")
	rising := []string{
		"v0.0.0-20260101000000-ffffffffffff", "v0.0.0-20260102000000-000000000000", "v1.0.0-rc.1", "v1.0.0-rc.1.0.20260103000000-abcdefabcdef",
		"v1.0.0-rc.2", "v1.0.0", "v1.0.0+dirty", "v1.0.1-0.20260104000000-abcdefabcdef", "v1.0.1",
	}
	for i, newer := range rising[1:] {
		equal(t, "the check of "+newer, checkVersion(newer), nil)
		compare := exec.Command(dpkg, "--compare-versions", debianVersion(rising[i]), "lt", debianVersion(newer))
		equal(t, "dpkg's answer to "+compare.String(), compare.Run(), nil)
	}
}
