package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// deb has nfpm make the package that packaging/nfpm.yaml describes.
func (r release) deb(p platform, held contents) (file, error) {
	recipe, err := readFolder("packaging")
	if err != nil {
		return file{}, err
	}
	stage, err := os.MkdirTemp("", "portero-deb-")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(stage)
	if err := writeFiles(stage, append(recipe, held.all()...)); err != nil {
		return file{}, err
	}

	target := filepath.Join(stage, r.name(p)+".deb")
	command := exec.Command(r.nfpm, "package", "--packager", "deb", "--target", target) //nolint:gosec // the Makefile names it
	command.Dir = stage
	command.Env = append(os.Environ(), "DEB_ARCH="+p.arch, "DEB_VERSION="+debianVersion(r.version), fmt.Sprint("SOURCE_DATE_EPOCH=", r.date.Unix()))
	if printed, err := command.CombinedOutput(); err != nil {
		return file{}, fmt.Errorf("nfpm: %w\n%s", err, printed)
	}
	made, err := readFiles(target)
	if err != nil {
		return file{}, err
	}
	return made[0], nil
}

// debianVersion keeps the order of versions: to dpkg a tilde starts a pre-release, and a hyphen a revision of the packaging.
func debianVersion(version string) string {
	return strings.ReplaceAll(strings.Replace(strings.TrimPrefix(version, "v"), "-", "~", 1), "-", ".")
}
