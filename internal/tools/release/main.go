// Command release writes the archives, Debian packages and container images to dist/.
// `make release` runs it from the repository's root. The same source and Go give the same bytes.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const dist = "dist"

// release is what all the packages of one run share.
type release struct {
	version string    // with its v
	date    time.Time // of every file
	nfpm    string    // the program that makes Debian packages
}

type platform struct{ os, arch string }

func (p platform) String() string { return p.os + "/" + p.arch }

var supported = []platform{{"linux", "amd64"}, {"linux", "arm64"}, {"darwin", "amd64"}, {"darwin", "arm64"}, {"windows", "amd64"}}

func main() {
	version := flag.String("version", "", "the version, such as v1.2.0")
	platforms := flag.String("platforms", "", "some of "+fmt.Sprint(supported)+"; by default all")
	nfpm := flag.String("nfpm", "nfpm", "the nfpm program")
	flag.Parse()
	if err := run(*version, *platforms, *nfpm); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func run(version, platformList, nfpm string) error {
	platforms, platformErr := parsePlatforms(platformList)
	date, dateErr := sourceDate()
	if err := errors.Join(checkVersion(version), platformErr, dateErr); err != nil {
		return err
	}
	if err := errors.Join(os.RemoveAll(dist), os.Mkdir(dist, 0o750)); err != nil {
		return err
	}
	r := release{version, date, nfpm}
	var sums []byte
	for _, p := range platforms {
		fmt.Printf("Building %s for %s. A platform's first build takes minutes.\n", version, p)
		packages, err := r.packages(p)
		if err == nil {
			err = writeFiles(dist, packages)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p, err)
		}
		for _, f := range packages {
			sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(f.content), f.name)
		}
	}
	fmt.Print(string(sums))
	return writeFiles(dist, []file{regular("SHA256SUMS", sums)})
}

// packages makes everything that one platform gets.
func (r release) packages(p platform) ([]file, error) {
	held, err := r.gather(p)
	if err != nil {
		return nil, err
	}
	makers := []func(platform, contents) (file, error){r.archive}
	if p.os == "linux" {
		makers = append(makers, r.deb, r.image)
	}
	packages := make([]file, len(makers))
	for i, maker := range makers {
		if packages[i], err = maker(p, held); err != nil {
			return nil, err
		}
	}
	return packages, nil
}

// name is what a platform's files are called, less the extension.
func (r release) name(p platform) string {
	return "portero_" + strings.TrimPrefix(r.version, "v") + "_" + p.os + "_" + p.arch
}

func parsePlatforms(list string) ([]platform, error) {
	var chosen []platform
	for name := range strings.FieldsSeq(strings.ReplaceAll(list, ",", " ")) {
		system, arch, _ := strings.Cut(name, "/")
		p := platform{system, arch}
		if !slices.Contains(supported, p) {
			return nil, fmt.Errorf("PLATFORMS: %q is not one of %s", name, supported)
		}
		if !slices.Contains(chosen, p) {
			chosen = append(chosen, p)
		}
	}
	if len(chosen) == 0 {
		return supported, nil
	}
	return chosen, nil
}

var versionPattern = regexp.MustCompile(`^v\d+\.\d+\.\d+(-[0-9A-Za-z.-]*[0-9A-Za-z])?(\+[0-9A-Za-z.]+)?$`)

func checkVersion(version string) error {
	if !versionPattern.MatchString(version) {
		return fmt.Errorf("VERSION: %q is not like v1.2.0; outside a Git checkout, give it", version)
	}
	return nil
}

// sourceDate is SOURCE_DATE_EPOCH, or else the commit's time.
func sourceDate() (time.Time, error) {
	epoch := os.Getenv("SOURCE_DATE_EPOCH")
	if epoch == "" {
		printed, err := exec.Command("git", "--git-dir=.git", "log", "-1", "--no-show-signature", "--format=%ct").Output()
		if err != nil {
			return time.Time{}, fmt.Errorf("outside a Git checkout, set SOURCE_DATE_EPOCH: git: %w", err)
		}
		epoch = strings.TrimSpace(string(printed))
	}
	seconds, err := strconv.ParseInt(epoch, 10, 64)
	if err != nil || seconds < 0 {
		return time.Time{}, fmt.Errorf("SOURCE_DATE_EPOCH: %q is not a number of seconds since 1970", epoch)
	}
	return time.Unix(seconds, 0).UTC(), nil
}
